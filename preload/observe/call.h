/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * call.h - what observing a call has in common, whatever the kind of object.
 */
#ifndef AQS_PRELOAD_OBSERVE_CALL_H
#define AQS_PRELOAD_OBSERVE_CALL_H

#include <errno.h>

#include "observe/observe.h"
#include "stats/repeat.h"
#include "stats/waits.h"

#pragma GCC visibility push(hidden)

#define OBSERVE_INLINE static inline __attribute__((always_inline))

/* A wait in progress, and the thread's figures before it. */
struct observed_wait {
	struct stats_wait wait;
	uint64_t parks;
	uint64_t transfers;
	struct _pthread_cleanup_buffer cleanup;
};

void observe_wait_begin(struct observed_wait *observed, const struct stats_wish *wish);

/* Records the wait, unless `error` shows a call that was refused without waiting. */
void observe_wait_end(struct observed_wait *observed, int error);

/* Counts a call that began as `observed`, for a kind whose every call is a wait. */
void observe_wait_count(const struct observed_wait *observed);

/* Files an object that has just been initialised, if `error` says so. Returns `error`. */
int observe_made(struct stats_object object, enum stats_origin_flag flags, int error);

/* How a lock was taken. */
enum observed_hold {
	HOLD_SOLE,
	HOLD_SHARED,
	HOLD_AGAIN, /* by the thread that has it alone already */
};

void observe_take_slow(const void *address, enum stats_kind kind, _Atomic uint8_t *mark,
		       enum observed_hold hold, struct stats_caller caller);

/*
 * Counts an acquisition and lists the hold. The lock itself orders those who count it alone.
 * `may_repeat` says that the caller uses stats/repeat.h.
 */
OBSERVE_INLINE void observe_take(struct stats_object object, enum observed_hold hold,
				 struct stats_caller caller, bool may_repeat)
{
	struct stats_memory *memory = stats_memory;
	uint64_t filed = stats_lock_at_home(memory, object);
	struct stats_calls calls;

	if (caa_unlikely(filed >= 2 * STATS_IN_CROWD || !stats_thread_is_listed(memory)))
		goto slow;

	struct stats_thread *thread = stats_self.thread;
	_Atomic uint64_t *counter = stats_counter(memory, filed % STATS_IN_CROWD);
	uint64_t earlier = STATS_GET(*counter);
	uint64_t level = STATS_GET(thread->level);

	if (caa_unlikely(stats_hold_is_due(earlier) || (uint32_t)level >= STATS_MAX_HELD ||
			 !stats_calls_at_home(memory, caller, &calls) ||
			 (hold == HOLD_SHARED && stats_want_of(object.address))))
		goto slow;
	if (caa_likely(stats_stripe_is_own()) || (hold != HOLD_SHARED && filed < STATS_IN_CROWD))
		STATS_SET(*counter, earlier + 1);
	else
		stats_add(counter, 1, false);
	if (hold == HOLD_AGAIN)
		return;

	struct stats_held *last = &thread->held[(uint32_t)level];
	uint64_t lock = (uintptr_t)object.address | (hold == HOLD_SHARED ? STATS_HELD_SHARED : 0);
	bool repeated = may_repeat && filed < STATS_IN_CROWD && earlier % 16 == 0 &&
			STATS_GET(last->lock) == lock &&
			STATS_GET(last->calls[0]) == caller.address;

	stats_hold_push(thread, level, lock, calls);
	if (caa_unlikely(repeated))
		stats_repeat_expect(object.address, (uint32_t)filed, caller);
	return;
slow:
	observe_take_slow(object.address, object.kind, object.mark, hold, caller);
}

/*
 * Whether the calling thread's last hold is of `address`, has just these `flags`, and is wanted no
 * more than `want`. If so, stats_hold_pop() is all that its end takes.
 */
OBSERVE_INLINE bool observe_may_pop(const void *address, uint64_t flags, enum stats_want want)
{
	return caa_likely(stats_thread_is_listed(stats_memory)) &&
	       caa_likely(stats_hold_is_last(stats_self.thread, (uintptr_t)address | flags)) &&
	       caa_likely(stats_want_of(address) <= want);
}

/*
 * Ends the calling thread's hold of `address` in any case, and fills `debt`, which is zeroed, for
 * stats_debt_charge(). Returns false if no such hold is listed.
 */
bool observe_give(const void *address, enum stats_kind kind, struct stats_holder *debt);

/* The same for a hold that another thread began. `debt` may be NULL. */
void observe_give_for_another(const void *address, struct stats_holder *debt);

static inline bool observe_acquired(int error)
{
	return error == 0 || error == EOWNERDEAD;
}

/* Relaxed: whoever makes a claim after this look came later than we did. */
static inline bool observe_has_claims(const struct aqs_sync *sync)
{
	return atomic_load_explicit(&sync->state, memory_order_relaxed) &
	       aqs_prior_claims(aqs_in_fair_mode());
}

/* A kind's ways to acquire. They return 0 or an errno value. */
struct acquirer {
	/* Whether a blocking call would let others go first. */
	bool (*must_give_way)(void *object);
	int (*try_now)(void *object); /* EBUSY if it would have to wait */
	int (*acquire)(void *object, struct timeout timeout);
	/* If not NULL, completes the wish once it is known that there will be a wait. */
	void (*prepare)(struct stats_wish *wish);
};

/* Acquires, and records the wait if there is one. The caller counts the acquisition. */
int observe_acquire(const struct acquirer *how, struct stats_wish *wish, struct timeout timeout);

/* Ends the hold of a mutex that a condition wait will let go. Returns whether there was one. */
bool observe_mutex_suspend(pthread_mutex_t *mutex);

#pragma GCC visibility pop

#endif
