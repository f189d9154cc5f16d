/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * waits.c - records the calls that had to wait, and where they came from.
 *
 * Every wait is timed. A wait usually ends with the lock held, where each nanosecond keeps other
 * threads waiting too. Finding the site takes a stack walk of some microseconds, so it is done only
 * for a long wait, for a lock's first waits, and otherwise when neither this lock nor this thread
 * has had a walk lately.
 *
 * Once a lock has been waited for often, each stripe of threads gets its own part of the figures.
 * Otherwise every new holder would first fetch two more cache lines from the last one.
 */
#include "stats/waits.h"

#include "core/os.h"
#include "stats/process.h"
#include "stats/stack.h"

enum {
	LONG_WAIT_NS = 500000,
	SAMPLE_GAP_NS = 250000,
	BUSY_SAMPLE_GAP_NS = 4000000, /* after MANY_WAITS */
	FIRST_WAITS = 32,
	MANY_WAITS = 1024,
};

_Static_assert(STATS_MAX_WAITS <= UINT16_MAX + 1, "an entry number fits in wait_parts");

static AQS_THREAD_LOCAL uint64_t thread_sampled_at_ns;

struct stats_wait stats_wait_begin(const struct stats_object *object)
{
	struct stats_wait wait = {0};

	if (stats_open()) {
		wait.kind = object->kind;
		wait.room = stats_kind_is_idle(object->kind) ? STATS_COMMON_ROOM : STATS_ALL_ROOM;
		wait.generation = stats_memory->own.generation;
		wait.number = stats_lock_find(object, wait.room);
		wait.since_ns = aqs_os_now();
	}
	return wait;
}

static struct stats_waits *entry(uint32_t number)
{
	return &stats_memory->file.waits[number];
}

static uint64_t count_in(const struct stats_waits *waits)
{
	return atomic_load_explicit(&waits->times.count, memory_order_relaxed);
}

/* Relaxed, here and in part_for_stripe(): threads only add to the entry, which starts at zero. */
static uint32_t main_entry(const struct stats_wait *wait)
{
	if (wait->number == 0)
		return 0;

	_Atomic uint32_t *link = &stats_memory->file.locks[wait->number].waits;
	uint32_t number = atomic_load_explicit(link, memory_order_relaxed);
	if (number == 0) {
		uint32_t added = stats_table_add(STATS_WAITS, wait->room);

		if (atomic_compare_exchange_strong_explicit(
			    link, &number, added, memory_order_relaxed, memory_order_relaxed))
			number = added;
	}
	return number;
}

/* Two threads of a stripe may each add a part. The reader finds both. */
static uint32_t part_for_stripe(const struct stats_wait *wait, uint32_t whole)
{
	_Atomic uint16_t *link = &stats_memory->own.wait_parts[stats_stripe + wait->number];
	uint32_t part = atomic_load_explicit(link, memory_order_relaxed);

	if (part != 0)
		return part;
	part = stats_table_add(STATS_WAITS, STATS_COMMON_ROOM);
	if (part == 0)
		return whole;
	entry(part)->part_of = whole;
	atomic_store_explicit(link, (uint16_t)part, memory_order_relaxed);
	return part;
}

static bool take_sample(struct stats_waits *whole, uint64_t earlier_waits, uint64_t now)
{
	if (earlier_waits >= FIRST_WAITS) {
		uint64_t gap = earlier_waits >= MANY_WAITS ? BUSY_SAMPLE_GAP_NS : SAMPLE_GAP_NS;

		if (now < thread_sampled_at_ns + SAMPLE_GAP_NS)
			return false;
		/* Relaxed: a lost update costs one walk more. */
		if (now < atomic_load_explicit(&whole->sampled_at_ns, memory_order_relaxed) + gap)
			return false;
	}
	atomic_store_explicit(&whole->sampled_at_ns, now, memory_order_relaxed);
	thread_sampled_at_ns = now;
	return true;
}

static void charge_site(const struct stats_wait *wait, uint64_t ns)
{
	struct stats_site key = {.lock = wait->number, .stack = stats_stack_here(wait->room)};
	struct stats_search search = {
		.table = STATS_SITES,
		.room = wait->room,
		.key = &key,
		.key_size = offsetof(struct stats_site, long_waits),
	};
	uint32_t number = key.stack != 0 ? stats_table_intern(&search) : 0;
	struct stats_site *site = &stats_memory->file.sites[number];

	if (number == 0)
		stats_add(&stats_memory->file.header.dropped_sites, 1, false);
	else
		stats_times_add(ns >= LONG_WAIT_NS ? &site->long_waits : &site->samples, ns, false);
}

void stats_wait_end(const struct stats_wait *wait, const struct stats_outcome *outcome)
{
	if (!stats_wait_is_recorded(wait))
		return;

	uint64_t now = aqs_os_now();
	uint64_t ns = now - wait->since_ns;
	uint32_t whole = main_entry(wait);
	if (whole == 0) {
		stats_add(&stats_memory->file.header.dropped_waits, 1, false);
		return;
	}

	/* A mutex's parts are for its holders only, so the mutex itself orders their updates. */
	bool alone = wait->kind == STATS_MUTEX && !outcome->timed_out;
	uint64_t earlier_waits = count_in(entry(whole));
	bool split = earlier_waits >= MANY_WAITS && (alone || wait->kind != STATS_MUTEX);
	uint32_t part = split ? part_for_stripe(wait, whole) : whole;
	struct stats_waits *waits = entry(part);

	alone = alone && part != whole;
	stats_times_add(&waits->times, ns, alone);
	stats_add(&waits->histogram[stats_bucket_of(ns)], 1, alone);
	stats_add(&waits->parks, outcome->parks, alone);
	stats_add(&waits->transfers, outcome->transfers, alone);
	stats_add(&waits->timeouts, outcome->timed_out, alone);
	if (ns >= LONG_WAIT_NS || take_sample(entry(whole), earlier_waits, now))
		charge_site(wait, ns);
}
