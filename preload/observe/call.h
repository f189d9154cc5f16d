/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * call.h - what observing a call has in common, whatever the kind of object.
 */
#ifndef AQS_PRELOAD_OBSERVE_CALL_H
#define AQS_PRELOAD_OBSERVE_CALL_H

#include <errno.h>

#include "observe/observe.h"
#include "stats/holds.h"
#include "stats/waits.h"

#pragma GCC visibility push(hidden)

/* A wait in progress, and the thread's figures before it. */
struct observed_wait {
	struct stats_wait wait;
	uint64_t parks;
	uint64_t transfers;
};

struct observed_wait observe_wait_begin(const struct stats_object *object);

/* Records the wait, unless `error` shows a call that was refused without waiting. */
void observe_wait_end(const struct observed_wait *observed, int error);

/* Counts a call that began as `observed`, for a kind whose every call is a wait. */
void observe_wait_count(const struct observed_wait *observed);

/* Counts an acquisition. If `timed`, it may also start timing the hold. */
void observe_count_slow(const void *address, enum stats_kind kind, _Atomic uint8_t *mark,
			bool timed);

/* The same, inline. The lock itself orders the counting of those who hold it `alone`. */
static inline __attribute__((always_inline)) void observe_count(struct stats_object object,
								bool alone, bool timed)
{
	_Atomic uint64_t *counter = stats_counter_at_home(object);

	if (caa_likely(counter)) {
		uint64_t earlier = atomic_load_explicit(counter, memory_order_relaxed);

		if (caa_likely(!stats_hold_is_due(earlier))) {
			stats_add(counter, 1, alone);
			return;
		}
	}
	observe_count_slow(object.address, object.kind, object.mark, timed);
}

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
};

/* Acquires, and records the wait if there is one. The caller counts the acquisition. */
int observe_acquire(const struct acquirer *how, const struct stats_object *object,
		    struct timeout timeout);

/* Ends the timing of a mutex's hold, if this unlock or condition wait releases it. */
void observe_mutex_release(pthread_mutex_t *mutex);

#pragma GCC visibility pop

#endif
