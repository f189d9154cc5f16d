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

enum {
	RECORD_MAX_NESTING = 128
};

/*
 * Describes the functions that are inlined into one another at `address`, innermost first, and
 * returns how many they are: at least one.
 */
size_t record_sources_at(struct record_binary *binary, uint64_t address,
			 struct record_source sources[RECORD_MAX_NESTING]);

#endif
