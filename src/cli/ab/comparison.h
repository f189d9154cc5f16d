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

/* A figure that is compared. `key` names it in samples and in results. */
struct measure {
	const char *key;
	const char *title;
	struct label (*format)(double value);
};

/* Ends with a NULL key. */
extern const struct measure MEASURES[];

json_t *comparison_document(const struct experiment *experiment, bool interrupted);

/* Of an element of "modes": its name for people, and its result for a measure, or NULL. */
const char *comparison_side_name(const json_t *side);
const json_t *comparison_result(const json_t *side, const struct measure *measure);

#endif
