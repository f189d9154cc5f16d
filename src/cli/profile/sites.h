/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * sites.h - shows the calls that held a lock or waited for it, and what called them.
 */
#ifndef CLI_PROFILE_SITES_H
#define CLI_PROFILE_SITES_H

#include "cli/view/view.h"

/* Shows the lock's "holders" and its "sites". */
void sites_show(struct page *page, const json_t *profile, const json_t *lock);

/* "from A < B": the callers of the site of `frames`, for the caller to free; NULL with none. */
char *sites_callers(const struct page *page, const json_t *profile, const json_t *site,
		    const json_t *frames);

#endif
