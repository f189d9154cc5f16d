/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * number.h - reads a number as load generators print it. docs/ab.md has the rules.
 */
#ifndef CLI_NUMBER_H
#define CLI_NUMBER_H

#include "cli/ab/unit.h"

/* Which character begins the fraction. The other one may then separate thousands. */
enum decimal {
	DECIMAL_UNKNOWN,
	DECIMAL_POINT,
	DECIMAL_COMMA,
	DECIMALS
};

struct span {
	const char *start, *end;
};

/* Where a pattern matched a line. */
struct find {
	const char *pattern;
	const char *line;
	struct span match, group;
	enum decimal decimal; /* as the user gave it */
};

struct number {
	double value; /* in `unit` */
	struct unit unit;
	char text[64];        /* as printed */
	double other;         /* what else it could mean, or 0 */
	enum decimal decimal; /* what it shows, or with `other`, what `value` assumes */
	bool ungrouped;       /* it shows that thousands are not separated */
	bool claimed;         /* the pattern took in its unit */
	const char *fault;    /* why it cannot be read, to follow its text; or NULL */
};

/* The first number in the group, whole even if the group holds only part. False if there is none.
 */
bool number_read(const struct find *find, struct number *number);

#endif
