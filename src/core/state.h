/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * state.h - reads and writes the state word on behalf of the core.
 *
 * Orderings. Every write to the word is a read-modify-write, so one release
 * sequence runs through its whole life. A write that gives something up (the
 * lock, a permit, a node just queued) is a release; one that takes something
 * (the lock, a permit, the task of waking the queue) is an acquire, and pairs
 * with all the releases before it. Plain loads only choose the next write to
 * try, and are relaxed.
 */
#ifndef AQS_CORE_STATE_H
#define AQS_CORE_STATE_H

#include "core/process.h"
#include "core/sync.h"

static inline uint64_t aqs_state_load(const struct aqs_sync *sync)
{
	return atomic_load_explicit(&sync->state, memory_order_relaxed);
}

static inline uint64_t aqs_state_epoch(void)
{
	return (uint64_t)aqs_epoch(aqs_identity()) << AQS_EPOCH_SHIFT & AQS_EPOCH;
}

/* The state that a word stands for in this process: no epoch, and no ghosts. */
static inline uint64_t aqs_state_decode(const struct aqs_policy *policy, uint64_t word)
{
	if (!policy->waiter_bits)
		return word;
	if ((word & policy->waiter_bits) && (word & AQS_EPOCH) != aqs_state_epoch())
		word &= ~policy->waiter_bits;
	return word & ~AQS_EPOCH;
}

/* Whether a thread could acquire in this state. */
static inline bool aqs_state_has_room(const struct aqs_policy *policy, uint64_t state,
				      enum aqs_mode mode)
{
	return policy->try_acquire(&state, mode);
}

static inline bool aqs_has_room(const struct aqs_request *request)
{
	uint64_t state = aqs_state_decode(request->policy, aqs_state_load(request->sync));

	if (request->claim)
		return aqs_demand_apply(request->claim->demand, &state) != EBUSY;
	return aqs_state_has_room(request->policy, state, request->mode);
}

/* Takes back a waiter's unit, unless the object has been initialised again under it. */
static inline uint64_t aqs_state_uncount(const struct aqs_policy *policy, uint64_t state,
					 uint64_t unit)
{
	return state & (policy->waiter_bits | policy->counted_bits) & -unit ? state - unit : state;
}

/* Replaces *word by `state`. Either way, *word is then what the synchronizer holds. */
static inline __attribute__((always_inline)) bool aqs_state_swap(struct aqs_sync *sync,
								 const struct aqs_policy *policy,
								 uint64_t *word, uint64_t state,
								 memory_order order)
{
	if (policy->counted_bits)
		state = (state & ~AQS_SIGNALS) |
			(state & policy->counted_bits ? AQS_SIGNAL_SHARED : 0);
	if (state & policy->waiter_bits)
		state |= aqs_state_epoch();
	if (!atomic_compare_exchange_weak_explicit(&sync->state, word, state, order,
						   memory_order_relaxed))
		return false;
	*word = state;
	return true;
}

#endif
