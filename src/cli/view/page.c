/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * page.c - a report's text, for the terminal, HTML and Markdown.
 */
#include "cli/view/page.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/base/text.h"
#include "cli/view/markdown.h"
#include "cli/view/names.h"
#include "cli/view/style.h"

enum {
	USUAL_WIDTH = 100,
	LEAST_WIDTH = 56,
	LEAST_NAME_WIDTH = 30
};

static const struct {
	const char *ansi;
	const char *class;
} TONES[] = {
	[TONE_PLAIN] = {"0", "plain"}, [TONE_STRONG] = {"1", "strong"},
	[TONE_FAINT] = {"2", "faint"}, [TONE_GOOD] = {"1;32", "good"},
	[TONE_BAD] = {"1;31", "bad"},  [TONE_WARNING] = {"33", "warning"},
};

bool page_wants_color(FILE *out)
{
	const char *refusal = getenv("NO_COLOR");
	const char *terminal = getenv("TERM");

	return isatty(fileno(out)) && !(refusal && *refusal) && terminal &&
	       strcmp(terminal, "dumb") != 0;
}

size_t page_width(FILE *out)
{
	const char *columns = getenv("COLUMNS");
	long width = columns ? strtol(columns, NULL, 10) : 0;
	struct winsize size;

	if (width <= 0 && (ioctl(fileno(out), TIOCGWINSZ, &size) == 0 ||
			   ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0))
		width = size.ws_col;
	if (width <= 0)
		return USUAL_WIDTH;
	return width > LEAST_WIDTH ? (size_t)width : LEAST_WIDTH;
}

static void put_html(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (strchr("<>&\"'", *text))
			fprintf(out, "&#%d;", *text);
		else
			putc(*text, out);
	}
}

void page_span(struct page *page, enum tone tone, const char *text)
{
	char *printable = text_printable(text);

	if (page->html && tone != TONE_PLAIN) {
		fprintf(page->out, "<span class=\"%s\">", TONES[tone].class);
		put_html(page->out, printable);
		fputs("</span>", page->out);
	} else if (page->html) {
		put_html(page->out, printable);
	} else if (page->markdown) {
		markdown_span(page->out, printable);
	} else if (page->color && tone != TONE_PLAIN) {
		fprintf(page->out, "\033[%sm%s\033[0m", TONES[tone].ansi, printable);
	} else {
		fputs(printable, page->out);
	}
	free(printable);
}

/* Breaks at spaces where it can, and indents the lines that follow. */
static void put_wrapped(struct page *page, enum tone tone, const char *text)
{
	char *printable = text_printable(text);
	char *rest = printable;
	int indent = page->indent;

	do {
		size_t length = name_bytes(rest, page->width - (size_t)indent);
		char *space = rest[length] ? memrchr(rest, ' ', length + 1) : NULL;
		char *end = space && space > rest + strspn(rest, " ") ? space : rest + length;
		char *line = text_format("%.*s", (int)(end - rest), rest);

		fprintf(page->out, "%*s", indent, "");
		page_span(page, tone, line);
		putc('\n', page->out);
		free(line);
		rest = end + strspn(end, " ");
		indent = page->indent + 2;
	} while (*rest);
	free(printable);
}

/* A line of the terminal, or an element named `tag`. */
static void put_block(struct page *page, const char *tag, enum tone tone, const char *text)
{
	if (page->markdown) {
		markdown_block(page->out, tag, text);
		return;
	}
	if (page->wrap && page->width) {
		put_wrapped(page, tone, text);
		return;
	}
	if (page->html)
		fprintf(page->out, "<%s%s>", tag, page->indent > 2 ? " class=\"detail\"" : "");
	else
		fprintf(page->out, "%*s", page->indent, "");
	page_span(page, tone, text);
	if (page->html)
		fprintf(page->out, "</%s>", tag);
	putc('\n', page->out);
}

PRINTF_LIKE(4, 0)
static void format_block(struct page *page, const char *tag, enum tone tone, const char *pattern,
			 va_list arguments)
{
	char *text = text_format_va(pattern, arguments);

	put_block(page, tag, tone, text);
	free(text);
}

void page_begin(struct page *page, const char *title, const char *command)
{
	if (page->markdown) {
		put_block(page, "h1", TONE_PLAIN, title);
		put_block(page, "pre", TONE_PLAIN, command);
		return;
	}
	if (!page->html) {
		page_line(page, TONE_STRONG, "%s: %s", title, command);
		return;
	}
	fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	      "<meta http-equiv=\"Content-Security-Policy\" "
	      "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
	      page->out);

	char *name = text_format("%s: %s", title, command);

	put_block(page, "title", TONE_PLAIN, name);
	free(name);
	fprintf(page->out, "<style>\n%s</style>\n</head>\n<body>\n<main>\n", STYLE_SHEET);
	put_block(page, "h1", TONE_PLAIN, title);
	put_block(page, "pre", TONE_PLAIN, command);
}

void page_end(struct page *page)
{
	if (page->html)
		fputs("</main>\n</body>\n</html>\n", page->out);
}

void page_heading(struct page *page, const char *pattern, ...)
{
	va_list arguments;

	putc('\n', page->out);
	va_start(arguments, pattern);
	format_block(page, "h2", TONE_STRONG, pattern, arguments);
	va_end(arguments);
}

void page_line(struct page *page, enum tone tone, const char *pattern, ...)
{
	va_list arguments;

	va_start(arguments, pattern);
	format_block(page, "p", tone, pattern, arguments);
	va_end(arguments);
}

static char *fitted(const struct page *page, const char *name, size_t taken)
{
	size_t room =
		page->width > taken + LEAST_NAME_WIDTH ? page->width - taken : LEAST_NAME_WIDTH;
	char *printable = text_printable(name);
	char *result = name_shorten(printable, page->width ? room : SIZE_MAX);

	free(printable);
	return result;
}

void page_named(struct page *page, enum tone tone, const char *lead, const char *name)
{
	char *text = fitted(page, name, (size_t)page->indent + text_width(lead));

	page_line(page, tone, "%s%s", lead, text);
	free(text);
}

char *page_name(const struct page *page, const char *name)
{
	return fitted(page, name, page->width / 4);
}

void page_banner(struct page *page, enum tone tone, const char *text)
{
	putc('\n', page->out);
	put_block(page, "aside", tone, text);
}

void page_card_begin(struct page *page, const char *pattern, ...)
{
	va_list arguments;

	fputs(page->html ? "<section>\n" : "\n", page->out);
	page->indent = 2;
	va_start(arguments, pattern);
	format_block(page, "h3", TONE_STRONG, pattern, arguments);
	va_end(arguments);
	page->indent = 5;
}

void page_card_end(struct page *page)
{
	if (page->html)
		fputs("</section>\n", page->out);
	page->indent = 0;
}
