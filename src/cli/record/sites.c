/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sites.c - shares out a lock's waits among the calls that waited.
 *
 * A site has its long waits exactly. The rest of the lock's waits are split in proportion to the
 * samples, so the sites add up to the lock, and are exact if every short wait was sampled.
 */
#include "cli/record/sites.h"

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

/* A running process may have counted a wait for its site after we read the lock's total. */
static void set_aside(struct pot *pot, uint64_t exact, uint64_t weight)
{
	pot->amount -= at_most(exact, pot->amount);
	pot->weight += weight;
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

/* Stacks that differ only further out, and copies of an inlined function, are one site. */
static json_t *merged_site(json_t *list, json_t *by_text, json_t *site)
{
	const char *text = json_string_value(json_object_get(site, "text"));
	json_t *merged = json_object_get(by_text, text);

	if (!merged) {
		json_object_set_new(by_text, text, json_copy(site));
		merged = json_object_get(by_text, text);
		json_array_append(list, merged);
	}
	json_decref(site);
	return merged;
}

static int longest_wait_first(const json_t *a, const json_t *b)
{
	return record_larger_first(a, b, "wait_ns");
}

json_t *record_sites(const struct record_places *places, const struct stats_site *sites,
		     size_t count, const struct stats_times *all)
{
	struct pot waits = {.amount = all->count};
	struct pot time = {.amount = all->total_ns};
	json_t *list = json_array();
	json_t *by_text = json_object();

	for (size_t i = 0; i < count; i++) {
		set_aside(&waits, sites[i].long_waits.count, sites[i].samples.count);
		set_aside(&time, sites[i].long_waits.total_ns, sites[i].samples.total_ns);
	}
	for (size_t i = 0; i < count; i++) {
		const struct stats_site *entry = &sites[i];
		json_t *site = merged_site(list, by_text, record_site_of(places, entry->stack));

		record_add(site, "waits",
			   entry->long_waits.count + take_share(&waits, entry->samples.count));
		record_add(site, "wait_ns",
			   entry->long_waits.total_ns + take_share(&time, entry->samples.total_ns));
	}
	json_decref(by_text);
	record_sort(list, longest_wait_first);
	return list;
}
