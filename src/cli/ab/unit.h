/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * unit.h - reads what follows a number: a multiplier, a unit, and what it is per.
 */
#ifndef CLI_UNIT_H
#define CLI_UNIT_H

#include <stdbool.h>

enum dimension {
	DIMENSION_COUNT,
	DIMENSION_TIME,
	DIMENSION_BYTES,
	DIMENSION_BITS,
	DIMENSION_PERCENT
};

struct unit {
	double multiplier; /* a bare k, M or G, which belongs to the number */
	double scale;      /* in seconds, bytes or ones, and per second if it is per a time */
	enum dimension dimension;
	enum dimension per;
	char text[32];    /* as printed, without the multiplier */
	char unknown[24]; /* the word that stood in the unit's place, if it is not one */
	bool attached;    /* that word touches the number */
	const char *end;
};

/* `text` is what follows the digits. */
struct unit unit_read(const char *text);

/* The time unit of a heading such as "lat (usec): avg=", if there is one before `end`. */
bool unit_read_heading(const char *line, const char *end, struct unit *unit);

/* The seconds in the unit of time that `text` begins with, or 0. Steps over it. */
double unit_read_seconds(const char **text);

/* The length of the no-break or thin space that `text` begins with, or 0. */
int unit_fixed_space(const char *text);

#endif
