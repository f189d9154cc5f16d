/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * file.h - a checked copy of one record file, in the newest layout whatever its version.
 */
#ifndef AQS_CLI_RECORD_FILE_H
#define AQS_CLI_RECORD_FILE_H

#include <stdbool.h>
#include <stddef.h>

#include "stats/format.h"

struct record_file {
	struct stats_header header; /* without its command */
	char command[STATS_HEADER_SIZE];
	bool running;
	bool absent;      /* reading failed only because the record has gone, or is not there yet */
	uint64_t read_ns; /* when the copy was made */
	/* Not from the file: when the process was seen to end, if it was. */
	uint64_t seen_ending_ns;
	/* What came before the time that the figures cover: see window.h. */
	struct {
		uint64_t until_ns;
		uint64_t thread_ns;
		uint64_t threads;
	} before;
	/* STATS_COUNTS holds one sum for each lock, and a lock's waits include their parts. */
	void *tables[STATS_TABLES];
	uint32_t sizes[STATS_TABLES];
};

/* On failure writes "PATH: cause" to `error`. Either way, end with record_file_free(). */
bool record_file_read(struct record_file *file, const char *path, char *error, size_t error_size);
void record_file_free(struct record_file *file);

/* Entry `number`, which must be below the table's size. */
void *record_file_at(const struct record_file *file, enum stats_table_id table, uint64_t number);

/*
 * Returns an entry, or NULL for "none". A number past the table's end is "none" too: a running
 * process may have added that entry after the table was read.
 */
const void *record_file_entry(const struct record_file *file, enum stats_table_id table,
			      uint64_t number);

/* The acquisitions of lock `number`; for 0, those that were dropped. */
uint64_t record_file_acquisitions(const struct record_file *file, uint32_t number);

/* How much of a thread's list of holds is in use, and one of them with the stack of its wait. */
uint32_t record_depth_of(const struct stats_thread *thread);
struct stats_holder record_hold_of(const struct stats_thread *thread, uint32_t position);

void record_times_add(struct stats_times *whole, const struct stats_times *part);
void record_waits_add(struct stats_waits *whole, const struct stats_waits *part);

/* Whether the process of the record at `path` is still recording. */
bool record_is_running(const char *path);

/* Opens a regular file to read, without blocking on a FIFO. Returns -1 and sets errno if not. */
int record_open_regular(const char *path);

#endif
