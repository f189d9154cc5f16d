/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * holds.h - the list, in its entry, of what a thread holds and where it took it.
 *
 * Locks are mostly released in reverse order, and that case is inline. Any other release leaves a
 * gap, and nothing moves until the list is full. So a signal handler may post a semaphore at any
 * point, and one thread may strike out a hold of another's.
 */
#ifndef AQS_STATS_HOLDS_H
#define AQS_STATS_HOLDS_H

#include "stats/threads.h"

#pragma GCC visibility push(hidden)

enum {
	STATS_FIRST_HOLDS = 64,
	STATS_HOLD_RATE_BITS = 11,
};

#define STATS_ONE_MORE_HOLD ((UINT64_C(1) << 32) + 1)

/*
 * Draws one in 2^STATS_HOLD_RATE_BITS of the holds, by how many came `earlier`. The steps are
 * uneven, so they cannot keep time with a loop in the program.
 */
static inline bool stats_hold_is_drawn(uint64_t earlier)
{
	return (uint32_t)earlier * 0x9e3779b1U < UINT32_C(1) << (32 - STATS_HOLD_RATE_BITS);
}

/* Whether to time a hold. */
static inline bool stats_hold_is_due(uint64_t earlier)
{
	return earlier < STATS_FIRST_HOLDS || stats_hold_is_drawn(earlier);
}

/* `level` is the calling thread's, and leaves room. `lock` is an address and STATS_HELD_ flags. */
static inline void stats_hold_push(struct stats_thread *thread, uint64_t level, uint64_t lock,
				   struct stats_calls calls)
{
	struct stats_held *held = &thread->held[(uint32_t)level];

	stats_self.repeat.address = NULL;
	STATS_SET(held->lock, lock);
	STATS_SET(held->calls[0], calls.address[0]);
	STATS_SET(held->calls[1], calls.address[1]);
	STATS_SET(thread->level, level + STATS_ONE_MORE_HOLD);
}

static inline bool stats_hold_is_last(struct stats_thread *thread, uint64_t lock)
{
	uint32_t last = (uint32_t)STATS_GET(thread->level) - 1;

	return caa_likely(last < STATS_MAX_HELD) && STATS_GET(thread->held[last].lock) == lock;
}

static inline void stats_hold_pop(void)
{
	struct stats_thread *thread = stats_self.thread;

	STATS_SET(thread->level, STATS_GET(thread->level) - 1);
}

/* Adds a hold of the calling thread's in any case, and dates it if `lock` says so. */
void stats_hold_begin(struct stats_thread *thread, uint64_t lock, struct stats_calls calls);

/* The thread's latest hold of `address`, or NULL. */
struct stats_held *stats_hold_find(struct stats_thread *thread, const void *address);

/* A hold of `address` by any other thread, or NULL. It searches them all. */
struct stats_held *stats_hold_elsewhere(const void *address);

/* Ends a hold of the calling thread's. If it is a sample, its length goes to the lock's entry. */
void stats_hold_end(struct stats_thread *thread, struct stats_held *held, uint32_t kind);

/* Ends a hold of `address` that may be another thread's. */
void stats_hold_strike(struct stats_held *held, const void *address);

#pragma GCC visibility pop

#endif
