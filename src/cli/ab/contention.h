/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * contention.h - shows the profiles of an A/B document side by side, lock by lock.
 */
#ifndef CLI_CONTENTION_H
#define CLI_CONTENTION_H

#include "cli/view/view.h"

/* Shows nothing if the document has no profiles. */
void contention_show(struct page *page, const json_t *document);

#endif
