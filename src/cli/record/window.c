/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * window.c - reduces a record to what it has gained since an earlier reading.
 *
 * Entries never move and counters only grow, so this is a subtraction, but for the longest times.
 */
#include "cli/record/window.h"

static uint64_t gain(uint64_t now, uint64_t before)
{
	return now > before ? now - before : 0;
}

/* A longest time that has not grown is only a bound, and so is the sum. */
static void subtract_times(struct stats_times *times, const struct stats_times *before)
{
	times->count = gain(times->count, before->count);
	times->total_ns = gain(times->total_ns, before->total_ns);
	if (times->max_ns > times->total_ns)
		times->max_ns = times->total_ns;
}

static void subtract_waits(struct stats_waits *waits, const struct stats_waits *before)
{
	uint64_t bound = 0;

	subtract_times(&waits->times, &before->times);
	waits->parks = gain(waits->parks, before->parks);
	waits->transfers = gain(waits->transfers, before->transfers);
	waits->timeouts = gain(waits->timeouts, before->timeouts);
	for (unsigned i = 0; i < STATS_BUCKETS; i++) {
		waits->histogram[i] = gain(waits->histogram[i], before->histogram[i]);
		if (waits->histogram[i] > 0)
			bound = i + 1 < STATS_BUCKETS ? stats_bucket_start(i + 1) - 1 : UINT64_MAX;
	}
	if (waits->times.max_ns > bound)
		waits->times.max_ns = bound;
}

static void subtract_site(struct stats_site *site, const struct stats_site *before)
{
	subtract_times(&site->long_waits, &before->long_waits);
	subtract_times(&site->samples, &before->samples);
}

static void subtract_entry(enum stats_table_id table, void *entry, const void *before)
{
	if (table == STATS_COUNTS)
		*(uint64_t *)entry = gain(*(uint64_t *)entry, *(const uint64_t *)before);
	else if (table == STATS_HOLDS)
		subtract_times(entry, before);
	else if (table == STATS_WAITS)
		subtract_waits(entry, before);
	else if (table == STATS_SITES)
		subtract_site(entry, before);
}

void record_file_subtract(struct record_file *file, const struct record_file *earlier)
{
	struct stats_header *header = &file->header;

	for (enum stats_table_id table = 0; table < STATS_TABLES; table++)
		for (uint32_t i = 0; i < file->sizes[table] && i < earlier->sizes[table]; i++)
			subtract_entry(table, record_file_at(file, table, i),
				       record_file_at(earlier, table, i));
	header->dropped_waits = gain(header->dropped_waits, earlier->header.dropped_waits);
	header->dropped_sites = gain(header->dropped_sites, earlier->header.dropped_sites);
}
