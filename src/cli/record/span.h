/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * span.h - the stretch of time that a record covers, and the threads that lived in it.
 */
#ifndef AQS_CLI_RECORD_SPAN_H
#define AQS_CLI_RECORD_SPAN_H

#include "cli/record/file.h"

struct record_span {
	uint64_t from_ns, until_ns;
	bool exact; /* else the process ended unseen, and `until_ns` is its last sign of life */
	uint64_t threads;
	uint64_t living_threads; /* at the end */
	uint64_t thread_ns;
};

struct record_span record_span_of(const struct record_file *file);

#endif
