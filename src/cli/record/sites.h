/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sites.h - shares out a lock's waits among the calls that waited.
 */
#ifndef AQS_CLI_RECORD_SITES_H
#define AQS_CLI_RECORD_SITES_H

#include "cli/record/places.h"

/* An array of sites that is being added to. */
struct record_sites {
	const struct record_places *places;
	json_t *list;
	json_t *index;
};

struct record_sites record_sites_begin(const struct record_places *places);

/* Adds to the site of `stack` on `side`, which may be NULL, and returns that site. */
json_t *record_sites_add(struct record_sites *sites, const json_t *stack, const char *side,
			 uint64_t waits, uint64_t wait_ns);

/* Adds the `count` entries of the site table that belong to a lock whose waits total `all`. */
void record_sites_share(struct record_sites *sites, const struct stats_site *const *entries,
			size_t count, const struct stats_times *all);

/* Returns the array, sorted. */
json_t *record_sites_end(struct record_sites *sites);

#endif
