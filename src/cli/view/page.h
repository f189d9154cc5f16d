/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * page.h - a report's text, written once for the terminal, HTML and Markdown.
 *
 * Every string given to a page is data: it is escaped as markup, and cannot steer a terminal.
 */
#ifndef CLI_PAGE_H
#define CLI_PAGE_H

#include <stdbool.h>
#include <stdio.h>

#include "cli/base/text.h"

enum tone {
	TONE_PLAIN,
	TONE_STRONG,
	TONE_FAINT,
	TONE_GOOD,
	TONE_BAD,
	TONE_WARNING
};

struct page {
	FILE *out;
	bool html;
	bool markdown;
	bool color;
	size_t top; /* how many entries of a ranking to show */
	bool brief; /* leave out the details of minor entries */
	int indent;
	size_t width; /* of a terminal; 0 for HTML and Markdown */
	bool wrap;    /* keep within it */
};

/* Whether `out` is a terminal that wants color. */
bool page_wants_color(FILE *out);

/* $COLUMNS, else that of the terminal which `out` is or most likely leads to, else a default. */
size_t page_width(FILE *out);

void page_begin(struct page *page, const char *title, const char *command);
void page_end(struct page *page);
void page_heading(struct page *page, const char *pattern, ...) PRINTF_LIKE(2, 3);
void page_line(struct page *page, enum tone tone, const char *pattern, ...) PRINTF_LIKE(3, 4);

/* One line of `lead` and then `name`, which is shortened to fit. */
void page_named(struct page *page, enum tone tone, const char *lead, const char *name);

/* A name as a sentence should have it, for the caller to free. */
char *page_name(const struct page *page, const char *name);

/* The conclusion, set apart. */
void page_banner(struct page *page, enum tone tone, const char *text);

/* A titled group of lines. */
void page_card_begin(struct page *page, const char *pattern, ...) PRINTF_LIKE(2, 3);
void page_card_end(struct page *page);

/* Text within a line, a table cell or a chart. */
void page_span(struct page *page, enum tone tone, const char *text);

#endif
