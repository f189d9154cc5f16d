/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * rows.h - groups a record's lock entries into the rows of a profile, and labels them.
 */
#ifndef AQS_CLI_RECORD_ROWS_H
#define AQS_CLI_RECORD_ROWS_H

#include "cli/record/sites.h"

struct record_row {
	const struct stats_lock *first;
	uint32_t members;   /* an entry's number, from which `next` leads to the others */
	uint32_t first_use; /* in STATS_STACKS */
	uint64_t instances;
	const char *use;
	json_t *label;
	/* These two are left to locks.c. The row owns a reference to the first. */
	json_t *lock;
	struct record_sites holders;
};

/* What belongs to an entry of STATS_LOCKS. */
struct record_entry {
	struct record_row *row; /* NULL for a blank one */
	uint32_t next;
	const struct stats_site **sites;
	size_t site_count;
};

struct record_rows {
	const struct record_places *places;
	struct record_row *rows;
	size_t count;
	struct record_entry *entries;
};

struct record_rows record_rows_of(const struct record_places *places);
void record_rows_free(struct record_rows *rows);

/* The row of any entry number, or NULL. */
struct record_row *record_row_of(const struct record_rows *rows, uint32_t number);

#endif
