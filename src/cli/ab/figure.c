/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * figure.c - finds a figure in each run's output, and sees that all of them mean the same.
 */
#include "cli/ab/figure.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/base/text.h"

enum {
	ESCAPE = 0x1b,
	ABBREVIATION_MAX = 3
};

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

char *figure_compile(struct figure *figure)
{
	char *expanded = expand_digit_class(figure->pattern);
	int error = regcomp(&figure->regex, expanded, REG_EXTENDED);
	char reason[128];

	free(expanded);
	if (!error)
		return NULL;
	if (error == REG_ESPACE)
		memory_exhausted();
	regerror(error, &figure->regex, reason, sizeof(reason));
	return text_format("%s", reason);
}

/* Reads the rest of a terminal's control sequence, such as a colour. It ends with the line. */
static void skip_sequence(FILE *output)
{
	int kind = getc(output);
	int byte = kind;

	if (kind == '[') {
		while ((byte = getc(output)) >= ' ' && byte < '@')
			;
	} else if (kind == ']') { /* a title or a link */
		while ((byte = getc(output)) >= ' ')
			;
	} else {
		while (byte >= ' ' && byte < '0')
			byte = getc(output);
	}
	if (byte == '\n' || byte == '\r' || byte == ESCAPE)
		ungetc(byte, output);
}

/*
 * The next line, as a terminal would show it. A long one comes in pieces, cut between words if it
 * can be: our own size is a floor under the next run's peak.
 */
static const char *next_line(FILE *output)
{
	static char line[64 * 1024];
	size_t length = 0;
	int byte = 0;

	while (length + 1 < sizeof(line) && (byte = getc(output)) != EOF && byte != '\n' &&
	       byte != '\r') {
		if (byte == ESCAPE)
			skip_sequence(output);
		else if (byte >= ' ' || byte == '\t')
			line[length++] = (char)byte;
		if (length > sizeof(line) - 1024 && (byte == ' ' || byte == '\t'))
			break;
	}
	line[length] = '\0';
	return length || byte != EOF ? line : NULL;
}

static bool match_line(const struct figure *figure, const char *line, struct number *number)
{
	regmatch_t groups[2];

	errno = 0;
	if (regexec(&figure->regex, line, 2, groups, 0) != 0) {
		if (errno == ENOMEM) /* which glibc reports as no match */
			memory_exhausted();
		return false;
	}

	regmatch_t group = groups[1].rm_so >= 0 ? groups[1] : groups[0];
	const struct find find = {
		.pattern = figure->pattern,
		.line = line,
		.match = {line + groups[0].rm_so, line + groups[0].rm_eo},
		.group = {line + group.rm_so, line + group.rm_eo},
		.decimal = figure->decimal,
	};

	return number_read(&find, number);
}

bool figure_find(const struct figure *figure, FILE *output, struct number *number)
{
	bool found = false;

	rewind(output);
	for (const char *line; (line = next_line(output));)
		found |= *line && match_line(figure, line, number);
	return found;
}

static size_t singular_length(const char *word)
{
	size_t length = strlen(word);

	return length - (length > 1 && word[length - 1] == 's');
}

/* Whether the word after `one` may be a unit that we do not know, and that `other` does not have.
 */
static bool has_strange_unit(const struct number *one, const struct number *other)
{
	const char *word = one->unit.unknown;
	const char *theirs = other->unit.unknown;
	size_t length = singular_length(word);

	if (!*word || (length == singular_length(theirs) && strncmp(word, theirs, length) == 0))
		return false;
	return one->claimed || strlen(word) <= ABBREVIATION_MAX ||
	       (*theirs && (strcmp(word + 1, theirs) == 0 || strcmp(word + 1, theirs + 1) == 0));
}

static bool same_kind(const struct number *one, const struct number *other)
{
	return one->unit.dimension == other->unit.dimension && one->unit.per == other->unit.per &&
	       !has_strange_unit(one, other) && !has_strange_unit(other, one);
}

/* Whether a number that has one meaning speaks against the one we gave to `doubtful`. */
static bool casts_doubt(const struct number *certain, const struct number *doubtful)
{
	double known = certain->value * certain->unit.scale / doubtful->unit.scale;

	if (certain->decimal && doubtful->decimal)
		return certain->decimal != doubtful->decimal;
	if (certain->ungrouped && doubtful->other > doubtful->value)
		return false;
	return known > 0 && doubtful->value > 0 &&
	       fabs(log(doubtful->other / known)) < fabs(log(doubtful->value / known));
}

static char *find_ambiguity(const struct figure *figure)
{
	for (int i = 0; i < DECIMALS * DECIMALS; i++) {
		const struct number *doubtful = &figure->doubtful[i / DECIMALS];
		const struct number *certain = &figure->certain[i % DECIMALS];

		if (*doubtful->text && *certain->text && casts_doubt(certain, doubtful))
			return text_format(
				"'%s' is ambiguous beside '%s': it could mean %.10g or "
				"%.10g (%s)",
				doubtful->text, certain->text, doubtful->value, doubtful->other,
				doubtful->decimal ? "give --decimal point or --decimal comma"
						  : "have the pattern match what stands around it");
	}
	return NULL;
}

char *figure_accept(struct figure *figure, const struct number *number, double *value)
{
	if (number->fault)
		return text_format("'%s' %s", number->text, number->fault);
	if (!figure->seen)
		figure->first = *number;
	figure->seen = true;
	if (!same_kind(number, &figure->first))
		return text_format("'%s' cannot be compared with an earlier run's '%s'",
				   number->text, figure->first.text);
	(number->other != 0 ? figure->doubtful : figure->certain)[number->decimal] = *number;
	figure->rescaled |= number->unit.scale != figure->first.unit.scale;
	*value = number->value * (number->unit.scale / figure->first.unit.scale);
	return find_ambiguity(figure);
}
