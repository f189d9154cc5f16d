/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * contention.h - shows the profiles of an A/B document side by side, lock by lock.
 */
#ifndef CLI_CONTENTION_H
#define CLI_CONTENTION_H

#include "cli/view/view.h"

/* `profiles` maps each mode to a profile document. It may be NULL. */
void contention_show(struct page *page, json_t *profiles);

#endif
