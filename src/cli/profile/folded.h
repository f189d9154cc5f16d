/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * folded.h - a profile's stacks as flamegraph.pl takes them: root first, joined by semicolons.
 */
#ifndef CLI_FOLDED_H
#define CLI_FOLDED_H

#include <jansson.h>
#include <stdio.h>

/*
 * A new object from each stack, with the lock as its last frame, to nanoseconds waited. The keys
 * are in order. `role` is "sites" or "holders".
 */
json_t *folded_stacks(const json_t *profile, const char *role);

void folded_write(FILE *out, const json_t *profile);

#endif
