/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * view.h - shows a profile document, which docs/formats.md describes.
 */
#ifndef CLI_PROFILE_VIEW_H
#define CLI_PROFILE_VIEW_H

#include "cli/record/record.h"
#include "cli/view/view.h"

extern const struct view PROFILE_VIEW;

const char *profile_class_title(enum lock_class list);

/* Ends a list of `count` locks, saying if it is empty or was cut short. */
void profile_show_rest(struct page *page, size_t count);

/* Shows the profile's warnings, and what it dropped. */
void profile_show_caveats(struct page *page, const json_t *profile);

#endif
