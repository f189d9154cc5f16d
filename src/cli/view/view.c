/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * view.c - what the views of all documents share.
 */
#include "cli/view/view.h"

void view_warnings(struct page *page, const json_t *document)
{
	const json_t *warning;
	size_t i;

	json_array_foreach(json_object_get(document, "warnings"), i, warning)
		if (json_is_string(warning))
			page_line(page, TONE_WARNING, "Warning: %s", json_string_value(warning));
}

bool view_check_each(json_t *array, json_error_t *error, const char *shape, ...)
{
	bool valid = json_unpack_ex(array, error, JSON_VALIDATE_ONLY, "[]") == 0;

	for (size_t i = 0; valid && i < json_array_size(array); i++) {
		va_list keys;

		va_start(keys, shape);
		valid = json_vunpack_ex(json_array_get(array, i), error, JSON_VALIDATE_ONLY, shape,
					keys) == 0;
		va_end(keys);
	}
	return valid;
}
