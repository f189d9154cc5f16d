/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * units.h - numbers as people read them.
 */
#ifndef CLI_UNITS_H
#define CLI_UNITS_H

/* Returned by value, so that `units_time(ns).text` can be an argument. */
struct label {
	char text[40];
};

struct label units_time(double nanoseconds); /* 12.3 ms */
struct label units_bytes(double bytes);      /* 4.50 MiB */
struct label units_count(double count);      /* 1,234,567 */
struct label units_number(double number);    /* 0.1234, or as a count when large */

#endif
