/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * metric.c - takes a figure from a program's output.
 */
#include "cli/ab/metric.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/base/text.h"

static const char DIGITS[] = "0123456789";

/* POSIX has no \d, and would quietly read it as the letter. */
static char *expand_digit_class(const char *pattern)
{
	char *expanded = allocated(strdup(""));
	int brackets = 0;

	for (const char *at = pattern; *at; at++) {
		if (at[0] == '\\' && at[1] == 'd') {
			text_append(&expanded, "%s", brackets ? "0-9" : "[0-9]");
			at++;
		} else if (at[0] == '\\' && at[1] && !brackets) {
			text_append(&expanded, "%.2s", at++);
		} else {
			if (*at == '[' && (!brackets || at[1] == ':'))
				brackets++;
			else if (*at == ']' && brackets)
				brackets--;
			text_append(&expanded, "%c", *at);
		}
	}
	return expanded;
}

char *metric_compile(regex_t *regex, const char *pattern)
{
	char *expanded = expand_digit_class(pattern);
	int error = regcomp(regex, expanded, REG_EXTENDED);
	char reason[128];

	free(expanded);
	if (!error)
		return NULL;
	regerror(error, regex, reason, sizeof(reason));
	return text_format("%s", reason);
}

/* 1,234,567.8 becomes 1234567.8. */
static void drop_thousands_separators(char *text)
{
	char *end = text;

	for (const char *at = text; *at; at++)
		if (*at != ',' || strspn(at + 1, DIGITS) != 3)
			*end++ = *at;
	*end = '\0';
}

/* Skips digits inside a word, as in "p99: 12". */
static bool first_number(char *text, double *figure)
{
	char *start = text + strcspn(text, DIGITS);

	while (*start && start > text && isalpha((unsigned char)start[-1])) {
		start += strspn(start, DIGITS);
		start += strcspn(start, DIGITS);
	}
	if (!*start)
		return false;
	if (start > text && start[-1] == '.')
		start--;
	if (start > text && start[-1] == '-')
		start--;
	drop_thousands_separators(start);
	*figure = strtod(start, NULL);
	return true;
}

static bool match_line(const regex_t *regex, char *line, double *figure)
{
	regmatch_t groups[2];

	if (regexec(regex, line, 2, groups, 0) != 0)
		return false;

	regmatch_t match = groups[1].rm_so >= 0 ? groups[1] : groups[0];

	line[match.rm_eo] = '\0';
	return first_number(line + match.rm_so, figure);
}

bool metric_find(const regex_t *regex, FILE *output, double *figure)
{
	/* Longer lines are read in pieces: our own size is a floor under the next run's peak. */
	static char buffer[64 * 1024];
	bool found = false;

	rewind(output);
	while (fgets(buffer, sizeof(buffer), output)) {
		char *rest = buffer;

		for (char *line; (line = strsep(&rest, "\r\n"));)
			found |= *line && match_line(regex, line, figure);
	}
	return found;
}
