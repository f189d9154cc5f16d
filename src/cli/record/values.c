/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * values.c - makes JSON values out of bytes and counters that may hold anything.
 */
#include "cli/record/values.h"

#include <stdarg.h>
#include <stdlib.h>

#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"

json_t *record_text(const char *text, size_t limit)
{
	return record_format("%.*s", (int)limit, text);
}

json_t *record_format(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	char *text = text_format_va(format, arguments);
	va_end(arguments);

	json_t *value = document_string(text);
	free(text);
	return value;
}

json_int_t record_figure(uint64_t figure)
{
	return figure > INT64_MAX ? INT64_MAX : (json_int_t)figure;
}

uint64_t record_get(const json_t *object, const char *key)
{
	return (uint64_t)json_integer_value(json_object_get(object, key));
}

void record_add(json_t *object, const char *key, uint64_t amount)
{
	uint64_t sum = record_get(object, key) + (uint64_t)record_figure(amount);

	json_object_set_new(object, key, json_integer(record_figure(sum)));
}

void record_raise(json_t *object, const char *key, uint64_t figure)
{
	record_add(object, key, record_gain(figure, record_get(object, key)));
}

struct ranked {
	json_t *value;
	size_t position;
	int (*compare)(const json_t *, const json_t *);
};

static int compare_ranked(const void *left, const void *right)
{
	const struct ranked *a = left;
	const struct ranked *b = right;
	int order = a->compare(a->value, b->value);

	return order != 0 ? order : (a->position > b->position) - (a->position < b->position);
}

void record_sort(json_t *array, int (*compare)(const json_t *, const json_t *))
{
	size_t size = json_array_size(array);
	struct ranked *ranks = allocated(calloc(size + 1, sizeof(*ranks)));

	for (size_t i = 0; i < size; i++)
		ranks[i] = (struct ranked){json_incref(json_array_get(array, i)), i, compare};
	qsort(ranks, size, sizeof(*ranks), compare_ranked);
	for (size_t i = 0; i < size; i++)
		json_array_set_new(array, i, ranks[i].value);
	free(ranks);
}

int record_larger_first(const json_t *a, const json_t *b, const char *key)
{
	uint64_t first = record_get(a, key);
	uint64_t second = record_get(b, key);

	return (first < second) - (first > second);
}
