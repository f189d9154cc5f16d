/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * holds.c - see holds.h.
 */
#include "stats/holds.h"

#include "core/os.h"
#include "stats/locks.h"
#include "stats/system.h"

static void set_depth(struct stats_thread *thread, uint32_t depth)
{
	stats_self.repeat.address = NULL;
	STATS_SET(thread->level, STATS_GET(thread->level) >> 32 << 32 | depth);
}

/* A gap, or else the oldest token, which may never be given back, or else a hold in the middle. */
static uint32_t least_wanted(struct stats_thread *thread)
{
	uint32_t least = STATS_MAX_HELD / 2;

	for (uint32_t i = STATS_MAX_HELD; i-- > 0;) {
		uint64_t lock = STATS_GET(thread->held[i].lock);

		if (lock == 0)
			return i;
		if (lock & STATS_HELD_TOKEN)
			least = i;
	}
	return least;
}

static void make_room(struct stats_thread *thread)
{
	uint32_t kept = 0;

	STATS_SET(thread->held[least_wanted(thread)].lock, 0);
	for (uint32_t i = 0; i < STATS_MAX_HELD; i++) {
		struct stats_held *from = &thread->held[i];
		struct stats_held *to = &thread->held[kept];
		uint64_t lock = STATS_GET(from->lock);

		STATS_SET(to->lock, lock);
		STATS_SET(to->calls[0], STATS_GET(from->calls[0]));
		STATS_SET(to->calls[1], STATS_GET(from->calls[1]));
		STATS_SET(to->since_ns, STATS_GET(from->since_ns));
		kept += lock != 0;
	}
	set_depth(thread, kept);
}

void stats_hold_begin(struct stats_thread *thread, uint64_t lock, struct stats_calls calls)
{
	if (stats_thread_depth(thread) == STATS_MAX_HELD)
		make_room(thread);

	uint64_t level = STATS_GET(thread->level);
	if ((uint32_t)level >= STATS_MAX_HELD) /* a signal handler took the room */
		return;
	if (lock & STATS_HELD_DATED) {
		thread->active_ns = aqs_os_now();
		STATS_SET(thread->held[(uint32_t)level].since_ns, thread->active_ns);
	}
	stats_hold_push(thread, level, lock, calls);
}

struct stats_held *stats_hold_find(struct stats_thread *thread, const void *address)
{
	for (uint32_t i = stats_thread_depth(thread); i-- > 0;)
		if (stats_held_address(STATS_GET(thread->held[i].lock)) == (uintptr_t)address)
			return &thread->held[i];
	return NULL;
}

struct stats_held *stats_hold_elsewhere(const void *address)
{
	struct stats_held *found = NULL;

	for (uint32_t number = 1; number < stats_threads_used(); number++) {
		struct stats_thread *thread = &stats_memory->file.threads[number];
		struct stats_held *held =
			thread != stats_self.thread ? stats_hold_find(thread, address) : NULL;

		if (held && STATS_GET(thread->state) == STATS_THREAD_RUNNING)
			return held;
		if (held)
			found = held;
	}
	return found;
}

void stats_hold_end(struct stats_thread *thread, struct stats_held *held, uint32_t kind)
{
	uint64_t lock = STATS_GET(held->lock);
	uint32_t depth = stats_thread_depth(thread);

	if (lock & STATS_HELD_SAMPLE) {
		uint64_t ns = aqs_os_now() - STATS_GET(held->since_ns);
		uint32_t number = stats_lock_known(stats_pointer(stats_held_address(lock)), kind);

		stats_times_add(&stats_memory->file.holds[number], ns, false);
	}
	STATS_SET(held->lock, 0);
	while (depth > 0 && STATS_GET(thread->held[depth - 1].lock) == 0)
		depth--;
	set_depth(thread, depth);
}

void stats_hold_strike(struct stats_held *held, const void *address)
{
	uint64_t seen = STATS_GET(held->lock);

	while (stats_held_address(seen) == (uintptr_t)address && !STATS_SWAP(held->lock, &seen, 0))
		continue;
}
