/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * comparison.h - the A/B document, which docs/ab.md describes.
 */
#ifndef CLI_COMPARISON_H
#define CLI_COMPARISON_H

#include <jansson.h>

#include "cli/ab/experiment.h"
#include "cli/base/units.h"

#define COMPARISON_FORMAT  "aqsshim-ab"
#define COMPARISON_VERSION 1

/* Something that is compared. `key` names it in samples and in results. */
struct measure {
	char key[24];
	char title[32];
	struct label (*format)(double value);
	const char *unit; /* of a printed figure; it lives as long as the document */
};

enum {
	MEASURES_MAX = FIGURES_MAX + 4
};

/* Those of one document, in the order to show them. */
struct measures {
	struct measure at[MEASURES_MAX];
	size_t count;
};

struct measures comparison_measures(const json_t *document);

/* A value with its unit. */
struct label comparison_label(const struct measure *measure, double value);

json_t *comparison_document(const struct experiment *experiment, bool interrupted);

/* Of an element of "modes": its name for people, and its result for a measure, or NULL. */
const char *comparison_side_name(const json_t *side);
const json_t *comparison_result(const json_t *side, const struct measure *measure);

#endif
