/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * source.h - says what source code a call instruction came from.
 */
#ifndef AQS_CLI_RECORD_SOURCE_H
#define AQS_CLI_RECORD_SOURCE_H

#include <stdbool.h>

#include "cli/record/binary.h"

struct record_source {
	char *function;   /* or NULL; the caller frees it */
	const char *file; /* or NULL */
	int line;
	bool is_wrapper;
};

/*
 * Of the functions inlined into one another at `address`, describes the innermost that is not a
 * lock wrapper, or the outermost if all are.
 */
struct record_source record_source_at(struct record_binary *binary, uint64_t address);

#endif
