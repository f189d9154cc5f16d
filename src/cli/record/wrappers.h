/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * wrappers.h - tells the standard libraries' lock wrappers from the program's own code.
 */
#ifndef AQS_CLI_RECORD_WRAPPERS_H
#define AQS_CLI_RECORD_WRAPPERS_H

#include <stdbool.h>

/* `function` is a mangled name, or a plain one with its scopes and no return type. */
bool record_is_wrapper(const char *function);

/* Whether all of a library is wrappers, given its file name without the folder. */
bool record_is_wrapper_library(const char *name);

#endif
