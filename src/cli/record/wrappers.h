/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * wrappers.h - tells lock wrappers from the code that wants the lock.
 */
#ifndef AQS_CLI_RECORD_WRAPPERS_H
#define AQS_CLI_RECORD_WRAPPERS_H

#include <stdbool.h>

/* For a function with no mangled `symbol`, give its scoped name twice. */
bool record_is_wrapper(const char *symbol, const char *readable);

/* Whether a function is named like one that only lets go of a lock. */
bool record_may_release(const char *readable);

/* Whether all of a library is wrappers, given its file name without the folder. */
bool record_is_wrapper_library(const char *name);

/* The same for the C and C++ libraries, which are never a site. */
bool record_is_runtime(const char *name);

#endif
