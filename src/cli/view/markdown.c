/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * markdown.c - a page's text as GitHub's Markdown. Every block ends with an empty line.
 */
#include "cli/view/markdown.h"

#include <ctype.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/base/text.h"

/* Whether the character at `at` could be markup. No more is escaped, to keep the source legible. */
static bool is_markup(const char *text, const char *at)
{
	bool after_word = at > text && isalnum((unsigned char)at[-1]);
	bool spaced = at[1] == ' ' || !at[1];

	switch (*at) {
	case '_':
		return !after_word || !isalnum((unsigned char)at[1]);
	case ':': /* a link, or an emoji */
		return at[1] == '/' || (!after_word && !spaced);
	case '-':
	case '+':
	case '=':
		return at == text && at[1];
	case '.':
	case ')': /* a numbered list, or a link */
		return (spaced && at > text && at == text + strspn(text, "0123456789")) ||
		       (at - text >= 3 && text_starts_with(at - 3, "www."));
	default:
		return strchr("\\`*[]<>|~&#$@", *at) != NULL;
	}
}

/* The caller frees it. */
static char *escape(const char *raw)
{
	char *text = text_printable(raw + strspn(raw, " \t\n"));
	char *escaped = allocated(malloc(2 * strlen(text) + 1));
	char *end = escaped;

	for (const char *at = text; *at; at++) {
		if (is_markup(text, at))
			*end++ = '\\';
		*end++ = *at;
	}
	*end = '\0';
	free(text);
	return escaped;
}

void markdown_span(FILE *out, const char *text)
{
	char *escaped = escape(text);

	fputs(escaped, out);
	free(escaped);
}

void markdown_block(FILE *out, const char *tag, const char *text)
{
	bool is_code = strcmp(tag, "pre") == 0;
	char *safe = is_code ? text_printable(text) : escape(text);

	if (is_code) /* which nothing on its one line can end */
		fprintf(out, "    %s\n\n", safe);
	else if (tag[0] == 'h') /* one level down: it goes into someone else's page */
		fprintf(out, "%.*s %s\n\n", tag[1] - '0' + 1, "#######", safe);
	else if (strcmp(tag, "aside") == 0)
		fprintf(out, "**%s**\n\n", safe);
	else
		fprintf(out, "%s\n\n", safe);
	free(safe);
}

static void put_rule(FILE *out, const char *columns, const size_t *widths)
{
	for (size_t i = 0; columns[i]; i++) {
		fputs(columns[i] == 'n' ? "|-" : "|:", out);
		for (size_t dash = 0; dash < widths[i]; dash++)
			putc('-', out);
		putc(columns[i] == 'n' ? ':' : '-', out);
	}
	fputs("|\n", out);
}

void markdown_table(FILE *out, const struct table *table)
{
	size_t columns = strlen(table->columns);
	size_t *widths = allocated(calloc(columns, sizeof(*widths)));
	char **cells = allocated(calloc(table->count, sizeof(*cells)));

	for (size_t i = 0; i < table->count; i++) {
		cells[i] = escape(table->cells[i].text);
		if (text_width(cells[i]) > widths[i % columns])
			widths[i % columns] = text_width(cells[i]);
	}
	for (size_t i = 0; i < table->count; i++) {
		int padding = (int)(widths[i % columns] - text_width(cells[i]));
		int before = table->columns[i % columns] == 'n' ? padding : 0;

		fprintf(out, "| %*s%s%*s %s", before, "", cells[i], padding - before, "",
			(i + 1) % columns ? "" : "|\n");
		if (i + 1 == columns)
			put_rule(out, table->columns, widths);
		free(cells[i]);
	}
	putc('\n', out);
	free(cells);
	free(widths);
}
