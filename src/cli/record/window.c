/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * window.c - reduces a record to what it has gained since an earlier reading.
 *
 * Entries never move and counters only grow, so this is a subtraction, but for the longest times.
 */
#include "cli/record/window.h"

#include "cli/record/span.h"
#include "cli/record/values.h"

/* A longest time that has not grown is only a bound, and so is the sum. */
static void subtract_times(struct stats_times *times, const struct stats_times *before)
{
	times->count = record_gain(times->count, before->count);
	times->total_ns = record_gain(times->total_ns, before->total_ns);
	if (times->max_ns > times->total_ns)
		times->max_ns = times->total_ns;
}

static void subtract_waits(struct stats_waits *waits, const struct stats_waits *before)
{
	uint64_t bound = 0;

	subtract_times(&waits->times, &before->times);
	waits->parks = record_gain(waits->parks, before->parks);
	waits->transfers = record_gain(waits->transfers, before->transfers);
	waits->timeouts = record_gain(waits->timeouts, before->timeouts);
	for (unsigned i = 0; i < STATS_BUCKETS; i++) {
		waits->histogram[i] = record_gain(waits->histogram[i], before->histogram[i]);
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
		*(uint64_t *)entry = record_gain(*(uint64_t *)entry, *(const uint64_t *)before);
	else if (table == STATS_HOLDS)
		subtract_times(entry, before);
	else if (table == STATS_WAITS)
		subtract_waits(entry, before);
	else if (table == STATS_SITES)
		subtract_site(entry, before);
	else if (table == STATS_HOLDERS)
		subtract_times(&((struct stats_holder *)entry)->delays,
			       &((const struct stats_holder *)before)->delays);
}

/* A wait is counted whole when it ends, and may have begun long before the window. */
static void clip_waits(struct record_file *file, const struct record_file *earlier)
{
	for (uint32_t i = 1; i < earlier->sizes[STATS_THREADS]; i++) {
		const struct stats_thread *then = record_file_at(earlier, STATS_THREADS, i);
		const struct stats_thread *now = record_file_entry(file, STATS_THREADS, i);
		const struct stats_lock *lock =
			record_file_entry(file, STATS_LOCKS, then->wait.lock);

		if (then->wait.address == 0 || !now || !lock ||
		    !record_file_entry(file, STATS_WAITS, lock->waits) ||
		    (now->wait.address != 0 && now->wait.since_ns == then->wait.since_ns))
			continue;

		struct stats_waits *waits = record_file_at(file, STATS_WAITS, lock->waits);
		waits->times.total_ns = record_gain(
			waits->times.total_ns, record_gain(earlier->read_ns, then->wait.since_ns));
	}
}

void record_file_subtract(struct record_file *file, const struct record_file *earlier)
{
	struct stats_header *header = &file->header;

	for (enum stats_table_id table = 0; table < STATS_TABLES; table++)
		for (uint32_t i = 0; i < file->sizes[table] && i < earlier->sizes[table]; i++)
			subtract_entry(table, record_file_at(file, table, i),
				       record_file_at(earlier, table, i));
	clip_waits(file, earlier);

	struct record_span span = record_span_of(earlier);

	file->before.until_ns = span.until_ns;
	file->before.thread_ns = span.thread_ns;
	file->before.threads = record_gain(span.threads, span.living_threads);
	header->unrecorded_children =
		record_gain(header->unrecorded_children, earlier->header.unrecorded_children);
	header->dropped_waits = record_gain(header->dropped_waits, earlier->header.dropped_waits);
	header->dropped_sites = record_gain(header->dropped_sites, earlier->header.dropped_sites);
}
