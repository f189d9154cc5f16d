/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * waiting.h - shows the waits that have not ended, and the deadlocks among them.
 */
#ifndef CLI_PROFILE_WAITING_H
#define CLI_PROFILE_WAITING_H

#include "cli/view/view.h"

void waiting_show_deadlocks(struct page *page, const json_t *profile);

/* Those that are in no deadlock. */
void waiting_show(struct page *page, const json_t *profile);

#endif
