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

/* What to call a lock, and the time waited for it with the waits that have not ended. */
const char *profile_lock_label(const json_t *lock);
double profile_lock_time(const json_t *lock);

/* The member of the profile's array `list` at `position`, which may be anything; or NULL. */
json_t *profile_member(const json_t *profile, const char *list, const json_t *position);

/* Frame `i` of an array of positions in the profile's "frames", and a frame's function or place. */
json_t *profile_frame(const json_t *profile, const json_t *frames, size_t i);
const char *profile_frame_name(const json_t *frame);

/* Ends a list of `count` locks, saying if it is empty or was cut short. */
void profile_show_rest(struct page *page, size_t count);

/* Shows the profile's warnings, and what it dropped. */
void profile_show_caveats(struct page *page, const json_t *profile);

#endif
