/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sites.c - shares out a lock's waits among the calls that waited.
 *
 * A site has its long waits exactly. The rest of the lock's waits are split in proportion to the
 * samples, so the sites add up to the lock, and are exact if every short wait was sampled.
 */
#include "cli/record/sites.h"

#include <stdlib.h>

#include "cli/base/document.h"
#include "cli/base/text.h"
#include "cli/record/values.h"

/* What is still to be shared out, and the weight of those who have not had their share. */
struct pot {
	uint64_t amount;
	uint64_t weight;
};

static uint64_t at_most(uint64_t value, uint64_t limit)
{
	return value < limit ? value : limit;
}

static uint64_t take_share(struct pot *pot, uint64_t weight)
{
	if (pot->weight == 0)
		return 0;
	weight = at_most(weight, pot->weight);

	uint64_t share = (uint64_t)((__uint128_t)pot->amount * weight / pot->weight);
	pot->amount -= share;
	pot->weight -= weight;
	return share;
}

/* Takes what is exact out of `pot`. It may be more, if a running process added to it meanwhile. */
static struct pot set_aside(struct pot *pot, uint64_t exact)
{
	struct pot aside = {at_most(exact, pot->amount), exact};

	pot->amount -= aside.amount;
	return aside;
}

struct record_sites record_sites_begin(const struct record_places *places)
{
	return (struct record_sites){places, json_array(), json_object()};
}

/* Returns the member of `list` with this key, which is `fresh` if there is none. Takes both. */
static json_t *member_for(struct record_sites *sites, json_t *list, char *key, json_t *fresh)
{
	json_t *member = json_object_get(sites->index, key);

	if (!member) {
		json_object_set(sites->index, key, member = fresh);
		json_array_append(list, member);
	}
	json_decref(fresh);
	free(key);
	return member;
}

/* Copies of an inlined function are one site, and one stack if their callers are the same. */
json_t *record_sites_add(struct record_sites *sites, const json_t *stack, const char *side,
			 uint64_t waits, uint64_t wait_ns)
{
	json_t *site = record_site_of(sites->places, stack, true);
	char *key = text_format("%s %s", side ? side : "", member_text(site, "text"));
	char *path_key = text_format("%s\n", key);

	if (side)
		member_set(site, "side", json_string(side));
	member_set(site, "stacks", json_array());
	site = member_for(sites, sites->list, key, site);
	for (size_t i = 0; i < json_array_size(stack); i++)
		text_append(&path_key, "%s\n", record_frame_text(json_array_get(stack, i)));

	json_t *path = member_for(sites, json_object_get(site, "stacks"), path_key, json_object());
	if (!json_object_get(path, "frames"))
		record_export_stack(sites->places, path, stack);
	record_add(site, "waits", waits);
	record_add(site, "wait_ns", wait_ns);
	record_add(path, "waits", waits);
	record_add(path, "wait_ns", wait_ns);
	return site;
}

void record_sites_share(struct record_sites *sites, const struct stats_site *const *entries,
			size_t count, const struct stats_times *all)
{
	struct pot waits = {.amount = all->count};
	struct pot time = {.amount = all->total_ns};
	uint64_t exact_waits = 0;
	uint64_t exact_time = 0;

	for (size_t i = 0; i < count; i++) {
		exact_waits += entries[i]->long_waits.count;
		exact_time += entries[i]->long_waits.total_ns;
		waits.weight += entries[i]->samples.count;
		time.weight += entries[i]->samples.total_ns;
	}

	struct pot long_waits = set_aside(&waits, exact_waits);
	struct pot long_time = set_aside(&time, exact_time);

	/* With no sample, the long waits have to stand for the short ones too. */
	if (waits.weight == 0) {
		long_waits.amount += waits.amount;
		long_time.amount += time.amount;
	}
	for (size_t i = 0; i < count; i++) {
		const struct stats_site *entry = entries[i];

		if (entry->long_waits.count > 0 || entry->samples.count > 0)
			record_sites_add(sites, record_stack_at(sites->places, entry->stack), NULL,
					 take_share(&long_waits, entry->long_waits.count) +
						 take_share(&waits, entry->samples.count),
					 take_share(&long_time, entry->long_waits.total_ns) +
						 take_share(&time, entry->samples.total_ns));
	}
}

static int longest_wait_first(const json_t *a, const json_t *b)
{
	return record_larger_first(a, b, "wait_ns");
}

json_t *record_sites_end(struct record_sites *sites)
{
	json_t *site;
	size_t i;

	json_array_foreach(sites->list, i, site)
		record_sort(json_object_get(site, "stacks"), longest_wait_first);
	record_sort(sites->list, longest_wait_first);
	json_decref(sites->index);
	return sites->list;
}
