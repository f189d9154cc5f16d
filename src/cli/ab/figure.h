/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * figure.h - a number that each run prints: the metric, or one of --also.
 */
#ifndef CLI_FIGURE_H
#define CLI_FIGURE_H

#include <regex.h>
#include <stdio.h>

#include "cli/ab/number.h"

struct figure {
	const char *option; /* "--metric" or "--also" */
	const char *pattern;
	regex_t regex;
	enum decimal decimal;
	bool seen;
	bool rescaled;       /* its unit has changed from run to run */
	struct number first; /* whose unit all later ones are converted to */
	/* The latest that could mean two things, and that could not, by their `decimal`. */
	struct number doubtful[DECIMALS], certain[DECIMALS];
};

/* Its pattern is an extended regular expression with \d. Returns NULL, or an error to free. */
char *figure_compile(struct figure *figure);

/* The number in the first group, or else the whole match, of the last line that has one. */
bool figure_find(const struct figure *figure, FILE *output, struct number *number);

/* Gives its value, or returns why it cannot be compared with the earlier ones, to be freed. */
char *figure_accept(struct figure *figure, const struct number *number, double *value);

#endif
