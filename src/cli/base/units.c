/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * units.c - numbers as people read them.
 */
#include "cli/base/units.h"

#include <math.h>
#include <stdio.h>

/* Three significant digits, in the largest of the units that keeps a whole part. */
static struct label scaled(double value, double step, const char *const *units)
{
	struct label label;
	int decimals = 0;

	for (; value >= 999.5 && units[1]; units++, decimals = 2)
		value /= step;
	if (decimals && value >= 9.995)
		decimals = value >= 99.95 ? 0 : 1;
	snprintf(label.text, sizeof(label.text), "%.*f %s", decimals, value, *units);
	return label;
}

struct label units_time(double nanoseconds)
{
	return scaled(nanoseconds, 1000, (const char *const[]){"ns", "us", "ms", "s", NULL});
}

struct label units_bytes(double bytes)
{
	return scaled(bytes, 1024, (const char *const[]){"B", "KiB", "MiB", "GiB", NULL});
}

struct label units_count(double count)
{
	struct label label;
	char digits[24];
	char *end = label.text;
	int length = snprintf(digits, sizeof(digits), "%.0f", fmin(fmax(count, 0), 1e20));

	for (int i = 0; i < length; i++) {
		if (i > 0 && (length - i) % 3 == 0)
			*end++ = ',';
		*end++ = digits[i];
	}
	*end = '\0';
	return label;
}

struct label units_number(double number)
{
	struct label label;

	if (number >= 1000 && number < 1e15)
		return units_count(number);
	snprintf(label.text, sizeof(label.text), "%.4g", number);
	return label;
}
