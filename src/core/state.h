/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * state.h - reads and writes the state word on behalf of the core.
 *
 * Orderings. Every write to the word is a read-modify-write, so one release
 * sequence runs through its whole life. A write that gives something up (the
 * lock, a permit, BUSY, a node just queued) is a release; one that takes
 * something (the lock, a permit, BUSY, work left under PROPAGATE) is an
 * acquire, and pairs with all the releases before it. Plain loads only choose
 * the next write to try, and are relaxed.
 */
#ifndef AQS_CORE_STATE_H
#define AQS_CORE_STATE_H

#include "core/process.h"
#include "core/sync.h"

static inline uint64_t aqs_state_load(const struct aqs_sync *sync)
{
	return atomic_load_explicit(&sync->state, memory_order_relaxed);
}

static inline uint64_t aqs_state_waiter_bits(const struct aqs_policy *policy)
{
	return AQS_SIGNALS | AQS_BUSY | AQS_PROPAGATE | AQS_WANTED | policy->waiter_bits;
}

static inline uint64_t aqs_state_epoch(void)
{
	return (uint64_t)aqs_epoch(aqs_identity()) << AQS_EPOCH_SHIFT & AQS_EPOCH;
}

/* The state that a word stands for in this process: no epoch, and no ghosts. */
static inline uint64_t aqs_state_decode(const struct aqs_policy *policy, uint64_t word)
{
	uint64_t waiter_bits = aqs_state_waiter_bits(policy);

	if ((word & waiter_bits) && (word & AQS_EPOCH) != aqs_state_epoch())
		word &= ~waiter_bits;
	return word & ~AQS_EPOCH;
}

/* Replaces *word by `state`. Either way, *word is then what the synchronizer holds. */
static inline __attribute__((always_inline)) bool aqs_state_swap(struct aqs_sync *sync,
								 const struct aqs_policy *policy,
								 uint64_t *word, uint64_t state,
								 memory_order order)
{
	if (state & aqs_state_waiter_bits(policy))
		state |= aqs_state_epoch();
	if (!atomic_compare_exchange_weak_explicit(&sync->state, word, state, order,
						   memory_order_relaxed))
		return false;
	*word = state;
	return true;
}

#endif
