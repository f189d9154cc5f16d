/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * metric.h - takes a figure from a program's output.
 */
#ifndef CLI_METRIC_H
#define CLI_METRIC_H

#include <regex.h>
#include <stdbool.h>
#include <stdio.h>

/* An extended regular expression that may also use \d. Returns NULL, or an error to free. */
char *metric_compile(regex_t *regex, const char *pattern);

/* The number in the first group, or else the whole match, of the last line that has one. */
bool metric_find(const regex_t *regex, FILE *output, double *figure);

#endif
