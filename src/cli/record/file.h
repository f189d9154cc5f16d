/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * file.h - a checked copy of one record file.
 */
#ifndef AQS_CLI_RECORD_FILE_H
#define AQS_CLI_RECORD_FILE_H

#include <stdbool.h>
#include <stddef.h>

#include "stats/format.h"

struct record_file {
	struct stats_header header;
	bool running;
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

/* Opens a regular file to read, without blocking on a FIFO. Returns -1 and sets errno if not. */
int record_open_regular(const char *path);

#endif
