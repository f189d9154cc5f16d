/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * repeat.h - a shortcut for a thread that takes one mutex at one place again and again.
 *
 * Only in such a loop is the look-up a large part of the time. The last hold is still in the list,
 * just past its end, so it can be put back with one store, once the shortcut has checked that it is
 * the same lock, call and depth. Whoever writes to the list in any other way forgets the shortcut.
 */
#ifndef AQS_STATS_REPEAT_H
#define AQS_STATS_REPEAT_H

#include "stats/calls.h"
#include "stats/holders.h"
#include "stats/locks.h"

#pragma GCC visibility push(hidden)

/* Whether a call to lock a marked mutex is such a one. Asked first, it adds nothing to the hold. */
static inline __attribute__((always_inline)) bool stats_repeat_fits(struct stats_object object,
								    struct stats_caller caller)
{
	struct stats_repeat *repeat = &stats_self.repeat;

	/* Acquire: pairs with the release in publish(). A fork wipes the slot. */
	return caa_likely(repeat->address == object.address) &&
	       caa_likely(atomic_load_explicit(repeat->slot, memory_order_acquire) ==
			  repeat->filed) &&
	       caa_likely(repeat->call == caller.address) && caa_likely(repeat->sp == caller.sp) &&
	       caa_likely(*repeat->above == repeat->found_above) &&
	       caa_likely(stats_is_marked(object.mark)) &&
	       caa_likely((uint32_t)STATS_GET(stats_self.thread->level) + 1 == repeat->depth);
}

/* Counts and lists the acquisition, unless its hold is to be timed. Returns whether it did. */
static inline bool stats_repeat_take(struct stats_thread *thread, _Atomic uint64_t *counter)
{
	uint64_t earlier = STATS_GET(*counter);

	if (caa_unlikely(stats_hold_is_drawn(earlier)))
		return false;
	STATS_SET(*counter, earlier + 1);
	STATS_SET(thread->level, STATS_GET(thread->level) + STATS_ONE_MORE_HOLD);
	return true;
}

/*
 * Whether the last hold is such a one, and no waiter has asked about it. In a forked child it may
 * be the parent's, so the caller ends it only if the thread is listed.
 */
static inline __attribute__((always_inline)) bool stats_repeat_may_give(const void *address)
{
	struct stats_repeat *repeat = &stats_self.repeat;

	return caa_likely(repeat->address == address) &&
	       caa_likely((uint32_t)STATS_GET(stats_self.thread->level) == repeat->depth) &&
	       caa_likely(STATS_GET(*repeat->want) != STATS_ASKED);
}

/* Sets the shortcut up for the last hold, of a mutex that is alone in entry `number`. */
void stats_repeat_expect(const void *address, uint32_t number, struct stats_caller caller);

#pragma GCC visibility pop

#endif
