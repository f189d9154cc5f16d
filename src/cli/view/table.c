/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * table.c - a table on a page.
 */
#include "cli/view/table.h"

#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/base/text.h"
#include "cli/view/markdown.h"
#include "cli/view/names.h"

enum {
	LEAST_NAME_WIDTH = 20,
	APART_INDENT = 6
};

void table_add(struct table *table, enum tone tone, const char *text)
{
	table->cells = allocated(reallocarray(table->cells, table->count + 1, sizeof(struct cell)));
	table->cells[table->count++] = (struct cell){text_printable(text), tone};
}

void table_format(struct table *table, enum tone tone, const char *pattern, ...)
{
	va_list arguments;

	va_start(arguments, pattern);
	char *text = text_format_va(pattern, arguments);
	va_end(arguments);
	table_add(table, tone, text);
	free(text);
}

void table_titles(struct table *table, const char *titles)
{
	do {
		size_t length = strcspn(titles, "|");

		table_format(table, TONE_FAINT, "%.*s", (int)length, titles);
		titles += length;
	} while (*titles++);
}

static void write_html(const struct table *table, size_t columns, struct page *page)
{
	fputs("<div class=\"table\"><table>\n", page->out);
	for (size_t i = 0; i < table->count; i++) {
		const char *tag = i < columns ? "th" : "td";

		fprintf(page->out, "%s<%s%s>", i % columns ? "" : "<tr>", tag,
			table->columns[i % columns] == 'n' ? " class=\"number\"" : "");
		page_span(page, table->cells[i].tone, table->cells[i].text);
		fprintf(page->out, "</%s>%s", tag, (i + 1) % columns ? "" : "</tr>\n");
	}
	fputs("</table></div>\n", page->out);
}

/* Only the last column holds names. It gets a line of its own if the others leave it too little. */
static bool fit_last_column(const struct table *table, size_t columns, const struct page *page,
			    const size_t *widths)
{
	size_t taken = (size_t)page->indent + 2;

	for (size_t i = 0; i + 1 < columns; i++)
		taken += widths[i] + 2;
	if (table->columns[columns - 1] != 't' || taken + widths[columns - 1] <= page->width)
		return false;

	bool apart = taken + LEAST_NAME_WIDTH > page->width;

	taken = apart ? (size_t)page->indent + APART_INDENT : taken;
	for (size_t i = columns - 1; i < table->count; i += columns) {
		char *whole = table->cells[i].text;

		table->cells[i].text = name_shorten(whole, page->width - taken);
		free(whole);
	}
	return apart;
}

static void write_text(const struct table *table, size_t columns, struct page *page)
{
	size_t *widths = allocated(calloc(columns, sizeof(*widths)));
	size_t first = table->bare ? columns : 0;
	size_t gap = 0; /* spaces owed, so that no line ends in any */

	for (size_t i = first; i < table->count; i++)
		if (text_width(table->cells[i].text) > widths[i % columns])
			widths[i % columns] = text_width(table->cells[i].text);

	bool apart = page->wrap && fit_last_column(table, columns, page, widths);

	for (size_t i = first; i < table->count; i++) {
		const struct cell *cell = &table->cells[i];
		size_t padding = widths[i % columns] - text_width(cell->text);
		bool right = table->columns[i % columns] == 'n';

		gap = (i % columns ? gap : (size_t)page->indent) + 2 + (right ? padding : 0);
		if (*cell->text && apart && (i + 1) % columns == 0) {
			putc('\n', page->out);
			gap = (size_t)page->indent + APART_INDENT;
		}
		if (*cell->text) {
			fprintf(page->out, "%*s", (int)gap, "");
			page_span(page, cell->tone, cell->text);
			gap = 0;
		}
		gap += right ? 0 : padding;
		if ((i + 1) % columns == 0)
			putc('\n', page->out);
	}
	free(widths);
}

void table_finish(struct table *table, struct page *page)
{
	size_t columns = strlen(table->columns);

	if (columns > 0 && table->count > columns) {
		if (page->markdown)
			markdown_table(page->out, table);
		else
			(page->html ? write_html : write_text)(table, columns, page);
	}
	for (size_t i = 0; i < table->count; i++)
		free(table->cells[i].text);
	free(table->cells);
}
