/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * waits.c - records the calls that had to wait, and where they came from.
 *
 * Every wait is timed. Finding its site takes a stack walk of about a microsecond, often with the
 * lock held, so it is done only for a long wait, for a lock's first waits, and otherwise when
 * neither this lock nor this thread has had a walk lately.
 */
#include "stats/waits.h"

#include "core/os.h"
#include "stats/stack.h"

enum {
	LONG_WAIT_NS = 500000,
	SAMPLE_GAP_NS = 250000,
	FIRST_WAITS = 32,
};

static AQS_THREAD_LOCAL uint64_t thread_sampled_at_ns;

struct stats_wait stats_wait_begin(const struct stats_object *object)
{
	struct stats_wait wait = {0};

	if (stats_open()) {
		wait.room = stats_kind_is_idle(object->kind) ? STATS_COMMON_ROOM : STATS_ALL_ROOM;
		wait.generation = stats_memory->own.generation;
		wait.number = stats_lock_find(object, wait.room);
		wait.since_ns = aqs_os_now();
	}
	return wait;
}

static struct stats_waits *waits_of(const struct stats_wait *wait)
{
	if (wait->number == 0)
		return NULL;

	/* Relaxed: the entry is all zeros, so there is nothing to publish. */
	_Atomic uint32_t *link = &stats_memory->file.locks[wait->number].waits;
	uint32_t number = atomic_load_explicit(link, memory_order_relaxed);
	if (number == 0) {
		uint32_t added = stats_table_add(STATS_WAITS, wait->room);

		if (atomic_compare_exchange_strong_explicit(
			    link, &number, added, memory_order_relaxed, memory_order_relaxed))
			number = added;
	}
	return number != 0 ? &stats_memory->file.waits[number] : NULL;
}

static bool take_sample(struct stats_waits *waits, uint64_t now)
{
	/* Relaxed: a lost update costs one walk more. */
	uint64_t sampled_at = atomic_load_explicit(&waits->sampled_at_ns, memory_order_relaxed);

	if (atomic_load_explicit(&waits->times.count, memory_order_relaxed) > FIRST_WAITS &&
	    (now < sampled_at + SAMPLE_GAP_NS || now < thread_sampled_at_ns + SAMPLE_GAP_NS))
		return false;
	atomic_store_explicit(&waits->sampled_at_ns, now, memory_order_relaxed);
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
		stats_add(&stats_memory->file.header.dropped_sites, 1);
	else
		stats_times_add(ns >= LONG_WAIT_NS ? &site->long_waits : &site->samples, ns);
}

void stats_wait_end(const struct stats_wait *wait, const struct stats_outcome *outcome)
{
	if (!stats_wait_is_recorded(wait))
		return;

	uint64_t now = aqs_os_now();
	uint64_t ns = now - wait->since_ns;
	struct stats_waits *waits = waits_of(wait);
	if (!waits) {
		stats_add(&stats_memory->file.header.dropped_waits, 1);
		return;
	}
	stats_times_add(&waits->times, ns);
	stats_add(&waits->histogram[stats_bucket_of(ns)], 1);
	stats_add(&waits->parks, outcome->parks);
	stats_add(&waits->transfers, outcome->transfers);
	stats_add(&waits->timeouts, outcome->timed_out);
	if (ns >= LONG_WAIT_NS || take_sample(waits, now))
		charge_site(wait, ns);
}
