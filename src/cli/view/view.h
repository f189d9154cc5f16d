/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * view.h - a kind of JSON document, and how to show it.
 */
#ifndef CLI_VIEW_H
#define CLI_VIEW_H

#include <jansson.h>

#include "cli/base/units.h"
#include "cli/view/page.h"

struct view {
	const char *format;
	int version; /* the newest that this release knows */

	/* Whether a saved document has the members that matter. If not, `error` says which. */
	bool (*check)(json_t *document, json_error_t *error);

	void (*show)(struct page *page, const json_t *document);
};

/* Shows the document's "warnings". */
void view_warnings(struct page *page, const json_t *document);

/* Whether `array` is one, and json_unpack() accepts each element with these arguments. */
bool view_check_each(json_t *array, json_error_t *error, const char *shape, ...);

#endif
