/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * flame.h - a flame graph in an HTML page.
 */
#ifndef CLI_FLAME_H
#define CLI_FLAME_H

#include <jansson.h>

#include "cli/view/page.h"

/* `stacks` maps folded stacks to nanoseconds. Their last frames are drawn apart from the rest. */
void flame_draw(struct page *page, json_t *stacks);

#endif
