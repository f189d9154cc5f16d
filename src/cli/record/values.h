/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * values.h - makes JSON values out of bytes and counters that may hold anything.
 */
#ifndef AQS_CLI_RECORD_VALUES_H
#define AQS_CLI_RECORD_VALUES_H

#include <jansson.h>
#include <stdint.h>

/* The text up to the first zero byte or `limit`, with U+FFFD for every byte that is not UTF-8. */
json_t *record_text(const char *text, size_t limit);

/* Like record_text(), from a format. */
__attribute__((format(printf, 1, 2))) json_t *record_format(const char *format, ...);

/* JSON's integers are signed, so larger figures are cut to the largest. */
json_int_t record_figure(uint64_t figure);

/* The difference, or 0 if it would be negative. */
static inline uint64_t record_gain(uint64_t now, uint64_t before)
{
	return now > before ? now - before : 0;
}

/* The integer under `key`, or 0. */
uint64_t record_get(const json_t *object, const char *key);

/* Adds to the integer under `key`, creating it if need be. */
void record_add(json_t *object, const char *key, uint64_t amount);

/* Raises the integer under `key` to `figure`, creating it if need be. */
void record_raise(json_t *object, const char *key, uint64_t figure);

/* Sorts an array; values that compare equal keep their order. */
void record_sort(json_t *array, int (*compare)(const json_t *, const json_t *));

/* For comparisons: puts first the object with the larger integer under `key`. */
int record_larger_first(const json_t *a, const json_t *b, const char *key);

#endif
