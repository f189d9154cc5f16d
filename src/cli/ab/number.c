/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * number.c - reads a number as load generators print it.
 */
#include "cli/ab/number.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/text.h"

static const char DIGITS[] = "0123456789";

enum {
	RUNS_MAX = 12,
	SEPARATOR_MAX = 3 /* bytes */
};

/* A plain space between digits separates thousands, or columns. */
enum spaces {
	SPACES_NEVER,
	SPACES_IN_GROUP,
	SPACES_ANYWHERE
};

struct scan {
	const struct find *find;
	const char *digit; /* the first in the group */
	enum spaces spaces;
	bool fields; /* the line is comma-separated values */
};

/* Runs of digits, each but the first after a separator. */
struct numeral {
	struct span span;
	struct span runs[RUNS_MAX];
	size_t count;
	const char *exponent; /* or NULL */
};

static bool is_digit(char character)
{
	return character >= '0' && character <= '9';
}

static bool within(struct span span, const char *at)
{
	return at >= span.start && at < span.end;
}

static long length_of(struct span span)
{
	return span.end - span.start;
}

static const char *run_start(const char *line, const char *at)
{
	while (at > line && is_digit(at[-1]))
		at--;
	return at;
}

/* Whether the pattern itself asks for this separator beside its group, as one for a table does. */
static bool is_fence(const struct scan *scan, const char *at)
{
	const struct find *find = scan->find;
	bool greedy = at < scan->digit && is_digit(scan->digit[-1]); /* .*([0-9]+) */

	if (within(find->group, at))
		return false;
	if (*at == ',' && scan->fields)
		return true;
	if (!within(find->match, at) || greedy)
		return false;
	if (*at == '.')
		return at < scan->digit && strstr(find->pattern, "\\.");
	return strchr(find->pattern, *at) != NULL;
}

static bool is_thousands_space(const struct scan *scan, const char *at)
{
	const char *line = scan->find->line;
	const char *run = run_start(line, at);

	if (scan->spaces == SPACES_NEVER ||
	    (scan->spaces == SPACES_IN_GROUP && !within(scan->find->group, at)))
		return false;
	return at - run <= 3 && strspn(at + 1, DIGITS) == 3 &&
	       (run == line || !(isalpha((unsigned char)run[-1]) || strchr(".,", run[-1])));
}

/* The length of what joins two runs of digits at `at`, or 0. */
static int separator_at(const struct scan *scan, const char *at)
{
	int length = unit_fixed_space(at);

	if (at == scan->find->line || !is_digit(at[-1]) || !*at)
		return 0;
	if (text_starts_with(at, "\xe2\x80\x99")) /* a typographer's apostrophe */
		length = 3;
	else if (strchr(".,'_", *at) || (*at == ' ' && is_thousands_space(scan, at)))
		length = 1;
	return length && is_digit(at[length]) && !is_fence(scan, at) ? length : 0;
}

/* The length of an exponent's "e+" at `at`, or 0. */
static int exponent_at(const char *at)
{
	if (*at != 'e' && *at != 'E')
		return 0;

	int length = at[1] == '+' || at[1] == '-' ? 2 : 1;

	return is_digit(at[length]) ? length : 0;
}

/* The length of what makes the digits at `at` the rest of a number, as in 1,234, 1e3 and 1m30s. */
static int joint_before(const struct scan *scan, const char *at)
{
	for (int length = 1; length <= SEPARATOR_MAX && at - scan->find->line > length; length++) {
		const char *joint = at - length;

		if (is_digit(joint[-1]) &&
		    (separator_at(scan, joint) == length || exponent_at(joint) == length ||
		     (length == 1 && (*joint == 'm' || *joint == 'h'))))
			return length;
	}
	return 0;
}

static const char *find_start(const struct scan *scan)
{
	const char *line = scan->find->line;
	const char *at = run_start(line, scan->digit);

	for (int length; (length = joint_before(scan, at));)
		at = run_start(line, at - length);
	/* .5, but not the 5 of "rate...5" or "No.5" */
	if (at > line && at[-1] == '.' &&
	    (at - 1 == line || !(isalnum((unsigned char)at[-2]) || at[-2] == '.') ||
	     at - 1 == scan->find->group.start))
		at--;
	return at;
}

static struct numeral scan_numeral(const struct scan *scan, const char *at)
{
	struct numeral numeral = {.span.start = at};

	for (int length = 1; length && numeral.count < RUNS_MAX; at += length) {
		struct span run = {at, at + strspn(at, DIGITS)};

		numeral.runs[numeral.count++] = run;
		at = run.end;
		length = length_of(run) ? separator_at(scan, at) : 1;
	}
	at = numeral.runs[numeral.count - 1].end;
	if (exponent_at(at)) {
		numeral.exponent = at;
		at += exponent_at(at);
		at += strspn(at, DIGITS);
	}
	numeral.span.end = at;
	return numeral;
}

static char separator_before(const struct numeral *numeral, size_t run)
{
	return *numeral->runs[run - 1].end;
}

/* Whether the first `count` runs are an integer: 1,234,567, or 12,34,567 as in India. */
static bool is_grouped(const struct numeral *numeral, size_t count, char decimal_mark)
{
	const struct span *runs = numeral->runs;
	long width = count > 2 && length_of(runs[1]) == 2 ? 2 : 3;

	if (count == 1)
		return true;
	if (length_of(runs[0]) < 1 || length_of(runs[0]) > width || *runs[0].start == '0')
		return false;
	for (size_t i = 1; i < count; i++)
		if (length_of(runs[i]) != (i + 1 < count ? width : 3) ||
		    separator_before(numeral, i) != separator_before(numeral, 1) ||
		    separator_before(numeral, i) == decimal_mark)
			return false;
	return true;
}

/* False if the numeral makes no sense with this decimal mark. */
static bool evaluate(const struct numeral *numeral, enum decimal decimal, double *value)
{
	char mark = decimal == DECIMAL_COMMA ? ',' : '.';
	size_t count = numeral->count;
	size_t whole = count - (count > 1 && separator_before(numeral, count - 1) == mark);
	char *plain = text_format("0");

	for (size_t i = 0; i < count; i++)
		text_append(&plain, "%s%.*s", i == whole ? "." : "",
			    (int)length_of(numeral->runs[i]), numeral->runs[i].start);
	if (numeral->exponent)
		text_append(&plain, "%.*s", (int)(numeral->span.end - numeral->exponent),
			    numeral->exponent);
	*value = strtod(plain, NULL);
	free(plain);
	return is_grouped(numeral, whole, mark);
}

static void interpret(const struct numeral *numeral, enum decimal given, struct number *number)
{
	double with_point, with_comma;
	bool point = evaluate(numeral, DECIMAL_POINT, &with_point) && given != DECIMAL_COMMA;
	bool comma = evaluate(numeral, DECIMAL_COMMA, &with_comma) && given != DECIMAL_POINT;

	/* What stands before an exponent has no thousands. */
	if (point && comma && numeral->exponent && numeral->count == 2) {
		comma = separator_before(numeral, 1) == ',';
		point = !comma;
	}
	number->value = point ? with_point : with_comma;
	number->other = point && comma && with_point != with_comma ? with_comma : 0;
	if (point != comma || number->other != 0)
		number->decimal = point ? DECIMAL_POINT : DECIMAL_COMMA;
	number->ungrouped = length_of(numeral->runs[0]) > 3;
	if (!point && !comma)
		number->fault = given ? "does not fit --decimal" : "is not one number";
}

/* The value of a later part of a duration, which has no thousands. Steps over it. */
static double read_part(const struct scan *scan, const char **at)
{
	struct scan plain = {scan->find, scan->digit, SPACES_NEVER, scan->fields};
	struct numeral numeral = scan_numeral(&plain, *at);
	double value;

	*at = numeral.span.end;
	evaluate(&numeral, *numeral.runs[0].end == ',' ? DECIMAL_COMMA : DECIMAL_POINT, &value);
	return value;
}

/* 1:02.5, or 1h2m30s. Returns its end and leaves it in seconds, or returns NULL. */
static const char *read_duration(const struct scan *scan, const char *at, double *value)
{
	const char *end = NULL;

	while (*at == ':' && within(scan->find->group, at) && strspn(at + 1, DIGITS) == 2 &&
	       at[1] < '6') {
		at++;
		*value = *value * 60 + read_part(scan, &at);
		end = at;
	}
	if (end)
		return end;

	double step = unit_read_seconds(&at);
	double seconds = *value * step;

	while (step >= 60 && is_digit(at[*at == ' '])) {
		at += *at == ' ';

		double part = read_part(scan, &at);
		double smaller = unit_read_seconds(&at);

		if (smaller == 0 || smaller >= step)
			break;
		step = smaller;
		seconds += part * step;
		*value = seconds;
		end = at;
	}
	return end;
}

static void read_tail(const struct scan *scan, const struct numeral *numeral, struct number *number)
{
	const struct find *find = scan->find;
	const char *tail = numeral->span.end;
	const char *duration_end = read_duration(scan, tail, &number->value);
	struct unit *unit = &number->unit;

	*unit = unit_read(duration_end ? "s" : tail);
	if (duration_end)
		unit->end = duration_end;
	else if (!*unit->text && !unit->attached)
		unit_read_heading(find->line, numeral->span.start, unit);
	number->value *= unit->multiplier;
	number->other *= unit->multiplier;
	number->claimed = unit->end <= find->group.end || unit->attached;
	if (strcmp(unit->text, "m") == 0 && number->other == 0) { /* minutes, or milli */
		number->other = number->value / 60e3;
		number->decimal = DECIMAL_UNKNOWN;
	}
	/* The user knows a tail that the pattern spells out. */
	if (unit->attached && !number->fault &&
	    !(unit->end <= find->match.end && strlen(unit->unknown) > 1 &&
	      strstr(find->pattern, unit->unknown)))
		number->fault = "ends in something that is no known unit";
}

/* A hyphen that joins words, or that the pattern matched outside its group, is no sign. */
static bool is_negative(const struct find *find, const char *start)
{
	const char *sign = start - 1;

	if (start == find->line || *sign != '-')
		return false;
	return within(find->group, sign) ||
	       (!within(find->match, sign) && (sign == find->line || strchr(" \t=:", sign[-1])));
}

static struct span read_with(const struct scan *scan, struct number *number)
{
	struct numeral numeral = scan_numeral(scan, find_start(scan));
	bool negative = is_negative(scan->find, numeral.span.start);
	const char *start = numeral.span.start - negative;

	*number = (struct number){0};
	interpret(&numeral, scan->find->decimal, number);
	read_tail(scan, &numeral, number);
	if (negative)
		number->value = -number->value;
	snprintf(number->text, sizeof(number->text), "%.*s", (int)(number->unit.end - start),
		 start);
	return numeral.span;
}

/* Whether the digits at `at` name a percentile, as the pattern does: "95th", or "99.9%". */
static bool is_label(const struct find *find, const char *at)
{
	const char *end = at + strspn(at, "0123456789.");
	bool ordinal = text_starts_with(end, "th");

	return (ordinal || *end == '%') && end + strcspn(end, DIGITS) < find->group.end &&
	       strspn(at, DIGITS) > 1 &&
	       memmem(find->pattern, strlen(find->pattern), at, strspn(at, DIGITS));
}

/* Skips digits that belong to a name, as in "p99.9: 12". */
static const char *first_digit(const struct find *find)
{
	const struct span group = find->group;
	bool in_name = false;

	for (const char *at = group.start; at < group.end; at++) {
		if (is_digit(*at) && !in_name && !is_label(find, at))
			return at;
		if (is_digit(*at))
			in_name = true;
		else if (*at != '.' || at == group.start || !is_digit(at[-1]))
			in_name = isalpha((unsigned char)*at);
	}
	return NULL;
}

/* Such a line must not be passed over for an earlier one. */
static bool read_non_number(struct span group, struct number *number)
{
	static const char *const words[] = {"nan", "inf", "infinity", "n/a", NULL};
	const char *at = group.start + strspn(group.start, " \t+-");

	for (const char *const *word = words; *word; word++) {
		size_t length = strlen(*word);

		if (at + length <= group.end && strncasecmp(at, *word, length) == 0 &&
		    !isalpha((unsigned char)at[length])) {
			*number = (struct number){.fault = "is not a number"};
			snprintf(number->text, sizeof(number->text), "%.*s", (int)length, at);
			return true;
		}
	}
	return false;
}

static bool note_other_reading(struct scan scan, enum spaces spaces, struct number *number)
{
	struct number other;

	scan.spaces = spaces;
	read_with(&scan, &other);
	if (other.fault || number->fault || other.value == number->value)
		return false;
	number->other = other.value;
	number->decimal = DECIMAL_UNKNOWN;
	if (strlen(other.text) > strlen(number->text))
		memcpy(number->text, other.text, sizeof(other.text));
	return true;
}

bool number_read(const struct find *find, struct number *number)
{
	struct scan scan = {find, first_digit(find), SPACES_IN_GROUP, false};

	if (read_non_number(find->group, number))
		return true;
	if (!scan.digit)
		return false;

	struct span span = read_with(&scan, number);

	if (number->fault || (span.start > find->line && span.start[-1] == ',') ||
	    (span.end[0] == ',' && span.end[1] && span.end[1] != ' ')) {
		scan.fields = true;
		read_with(&scan, number);
	}
	/* A group that spells out its spaces, as ([0-9 ]+) does, means them. */
	if (!note_other_reading(scan, SPACES_ANYWHERE, number) &&
	    (strstr(find->pattern, ".*") || strstr(find->pattern, ".+")))
		note_other_reading(scan, SPACES_NEVER, number);
	return true;
}
