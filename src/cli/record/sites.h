/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sites.h - shares out a lock's waits among the calls that waited.
 */
#ifndef AQS_CLI_RECORD_SITES_H
#define AQS_CLI_RECORD_SITES_H

#include "cli/record/places.h"

/*
 * Returns the "sites" array of a lock whose waits total `all`, from the `count` entries of the
 * site table that belong to it.
 */
json_t *record_sites(const struct record_places *places, const struct stats_site *sites,
		     size_t count, const struct stats_times *all);

#endif
