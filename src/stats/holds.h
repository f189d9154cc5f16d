/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * holds.h - times a sample of the spans from lock to unlock.
 *
 * A thread keeps the holds that it is timing in a few slots chosen by the lock's address, so an
 * unlock learns from one comparison that it has nothing to do.
 */
#ifndef AQS_STATS_HOLDS_H
#define AQS_STATS_HOLDS_H

#include "core/hash.h"
#include "stats/locks.h"

#pragma GCC visibility push(hidden)

enum {
	STATS_HOLD_SLOT_BITS = 3,
	STATS_FIRST_HOLDS = 64,
	STATS_HOLD_RATE_BITS = 11,
};

struct stats_hold {
	const void *address;
	uint64_t since_ns;
	uint32_t generation;
	uint16_t number;
	uint16_t count; /* low bits of the stripe's counter when the hold began */
};

extern AQS_THREAD_LOCAL struct stats_hold stats_holds[1 << STATS_HOLD_SLOT_BITS];

/*
 * Whether to time the hold that follows `earlier` others: each of the first few, and then one in
 * 2^STATS_HOLD_RATE_BITS at uneven steps, which cannot keep time with a loop in the program.
 */
static inline bool stats_hold_is_due(uint64_t earlier)
{
	return earlier < STATS_FIRST_HOLDS || aqs_hash(earlier, STATS_HOLD_RATE_BITS) == 0;
}

static inline struct stats_hold *stats_hold_slot(const void *address)
{
	return &stats_holds[aqs_hash((uintptr_t)address, STATS_HOLD_SLOT_BITS)];
}

static inline bool stats_hold_is_timed(const void *address)
{
	return stats_hold_slot(address)->address == address;
}

/* Starts timing the calling thread's hold of entry `number`, which was just counted. */
void stats_hold_begin(const void *address, uint32_t number);

/*
 * Ends a hold for which stats_hold_is_timed(). `sole` says that nobody can have acquired the lock
 * during it; if somebody has, another thread unlocked it for us and the sample is void.
 */
void stats_hold_end(const void *address, bool sole);

#pragma GCC visibility pop

#endif
