/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * waits.c - records the calls that had to wait, and where they came from.
 *
 * Every wait is timed, and is in the thread's entry for as long as it lasts. Finding its site takes
 * a stack walk of a microsecond or so. That is done at the start of a sample of the waits: a lock's
 * first, and otherwise when the thread has made no walk lately. Any other wait that turns out long
 * makes the walk at its end.
 *
 * Once a lock has been waited for often, each stripe of threads gets its own part of the figures.
 * Otherwise every new holder would first fetch two more cache lines from the last one.
 */
#include "stats/waits.h"

#include "core/os.h"
#include "stats/holders.h"
#include "stats/process.h"
#include "stats/stack.h"

enum {
	LONG_WAIT_NS = 500000,
	SAMPLE_GAP_NS = 250000,
	FIRST_WAITS = 32,
	MANY_WAITS = 1024,
};

_Static_assert(STATS_MAX_WAITS <= UINT16_MAX + 1, "an entry number fits in wait_parts");
_Static_assert(STATS_MAX_WAITS / STATS_ALL_ROOM * STATS_QUARTER_ROOM + STATS_MAX_LOCKS <
		       STATS_MAX_WAITS,
	       "every lock has room for its waits");

static AQS_THREAD_LOCAL uint64_t sampled_at_ns;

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
		uint32_t added = stats_table_add(STATS_WAITS, STATS_ALL_ROOM);

		if (atomic_compare_exchange_strong_explicit(
			    link, &number, added, memory_order_relaxed, memory_order_relaxed))
			number = added;
	}
	return number;
}

/* Two threads of a stripe may each add a part. The reader finds both. */
static uint32_t part_for_stripe(const struct stats_wait *wait, uint32_t whole)
{
	_Atomic uint16_t *link = &stats_memory->own.wait_parts[stats_self.stripe + wait->number];
	uint32_t part = atomic_load_explicit(link, memory_order_relaxed);

	if (part != 0)
		return part;
	part = stats_table_add(STATS_WAITS, STATS_QUARTER_ROOM);
	if (part == 0)
		return whole;
	entry(part)->part_of = whole;
	atomic_store_explicit(link, (uint16_t)part, memory_order_relaxed);
	return part;
}

static bool is_sample(const struct stats_wait *wait)
{
	uint32_t whole = STATS_GET(stats_memory->file.locks[wait->number].waits);

	if (wait->since_ns - sampled_at_ns < SAMPLE_GAP_NS && whole != 0 &&
	    count_in(entry(whole)) >= FIRST_WAITS)
		return false;
	sampled_at_ns = wait->since_ns;
	return wait->number != 0;
}

static uint32_t site_here(const struct stats_wait *wait)
{
	struct stats_site key = {.lock = wait->number};
	struct stats_search search = {
		.table = STATS_SITES,
		.room = STATS_ALL_ROOM,
		.key = &key,
		.key_size = offsetof(struct stats_site, long_waits),
	};
	uint32_t number = stats_intern_here(STATS_FRAMES, &search, &key.stack);

	if (number == 0)
		stats_add(&stats_memory->file.header.dropped_sites, 1, false);
	return number;
}

static void publish_wait(const struct stats_wait *wait, const struct stats_wish *wish)
{
	struct stats_waiting *published = wait->published;

	STATS_SET(published->since_ns, wait->since_ns);
	if (!wish->goes_on)
		STATS_SET(published->charged_ns, wait->since_ns);
	STATS_SET(published->lock, wait->number);
	published->guard = (uintptr_t)wish->guard;
	published->calls = stats_calls_of(wish->caller);
	published->stack = 0;
	published->owner = wish->owner;
	published->flags = wish->flags;
	/* Release: pairs with the acquire in stats_debt_collect(). */
	atomic_store_explicit(&published->address, (uintptr_t)wait->address, memory_order_release);
}

void stats_wait_begin(struct stats_wait *wait, const struct stats_wish *wish)
{
	const struct stats_object *object = &wish->object;

	*wait = (struct stats_wait){.address = object->address, .kind = object->kind};
	if (!stats_thread_is_listed(stats_memory) && !stats_open())
		return;

	struct stats_thread *thread = stats_thread_self();
	wait->generation = STATS_GET(stats_memory->own.generation);
	wait->number = stats_lock_find(
		object, stats_kind_is_lock(object->kind) ? STATS_ALL_ROOM : STATS_COMMON_ROOM);
	wait->since_ns = aqs_os_now();

	bool sample = is_sample(wait);

	/* A signal handler's wait leaves the one that it interrupted in place. */
	if (thread && STATS_GET(thread->wait.address) == 0) {
		wait->published = &thread->wait;
		publish_wait(wait, wish);
		stats_want(wait->address, sample ? STATS_ASKED : STATS_WANTED);
	}
	if (sample)
		wait->site = site_here(wait);
	if (wait->site != 0 && wait->published)
		wait->published->stack = stats_memory->file.sites[wait->site].stack;
}

void stats_wait_abandon(const struct stats_wait *wait)
{
	if (stats_wait_is_recorded(wait) && wait->published)
		STATS_SET(wait->published->address, 0);
}

static void withdraw(const struct stats_wait *wait, bool gave_up, uint64_t now)
{
	STATS_SET(wait->published->address, 0);
	stats_self.thread->active_ns = now;
	if (gave_up && (wait->site != 0 || now - wait->since_ns >= LONG_WAIT_NS) &&
	    wait->kind != STATS_COND && !stats_lock_has(wait->number, STATS_SIGNALED))
		stats_debt_leave(wait->published, wait->address, now);
}

static void charge_site(const struct stats_wait *wait, uint64_t ns)
{
	uint32_t number = wait->site == 0 && ns >= LONG_WAIT_NS ? site_here(wait) : wait->site;
	struct stats_site *site = &stats_memory->file.sites[number];

	if (number != 0)
		stats_times_add(ns >= LONG_WAIT_NS ? &site->long_waits : &site->samples, ns, false);
}

void stats_wait_end(const struct stats_wait *wait, const struct stats_outcome *outcome)
{
	if (!stats_wait_is_recorded(wait))
		return;

	uint64_t now = aqs_os_now();
	uint64_t ns = now - wait->since_ns;

	if (wait->published)
		withdraw(wait, outcome->timed_out, now);

	uint32_t whole = main_entry(wait);
	if (whole == 0) {
		stats_add(&stats_memory->file.header.dropped_waits, 1, false);
		return;
	}

	/* A lone mutex's parts are for its holders only, so it orders their updates itself. */
	bool lone = wait->kind == STATS_MUTEX && !stats_lock_has(wait->number, STATS_CROWD);
	bool alone = lone && !outcome->timed_out;
	bool split = count_in(entry(whole)) >= MANY_WAITS && (alone || !lone);
	uint32_t part = split ? part_for_stripe(wait, whole) : whole;
	struct stats_waits *waits = entry(part);

	alone = alone && part != whole;
	stats_times_add(&waits->times, ns, alone);
	stats_add(&waits->histogram[stats_bucket_of(ns)], 1, alone);
	stats_add(&waits->parks, outcome->parks, alone);
	stats_add(&waits->transfers, outcome->transfers, alone);
	stats_add(&waits->timeouts, outcome->timed_out, alone);
	charge_site(wait, ns);
}
