/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * table.h - a table on a page. Cells are added left to right; the first row is the header.
 */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include "cli/view/page.h"

struct cell {
	char *text;
	enum tone tone;
};

struct table {
	const char *columns; /* a letter each: 'n' for numbers, set right, or 't' for text */
	bool bare;           /* leave the header out on a terminal */
	struct cell *cells;
	size_t count;
};

/* Adds the cells in `titles`, which are separated by '|'. */
void table_titles(struct table *table, const char *titles);

void table_add(struct table *table, enum tone tone, const char *text);
void table_format(struct table *table, enum tone tone, const char *pattern, ...) PRINTF_LIKE(3, 4);

/* Writes the table and frees its cells. */
void table_finish(struct table *table, struct page *page);

#endif
