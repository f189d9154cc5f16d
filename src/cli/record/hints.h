/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * hints.h - the "hints" of a profile document: how to get the names that are missing.
 */
#ifndef AQS_CLI_RECORD_HINTS_H
#define AQS_CLI_RECORD_HINTS_H

#include "cli/record/binary.h"

void record_append_hints(json_t *hints, const struct record_binaries *binaries);

#endif
