/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * release.h - a change of state, and then the wake-ups that it calls for.
 *
 * As in Java, the state is written first and the queue read afterwards. The
 * write is the last touch of the object, which may be freed at once; from then
 * on its address is only a key.
 */
#ifndef AQS_CORE_RELEASE_H
#define AQS_CORE_RELEASE_H

#include "core/queue.h"

#pragma GCC visibility push(hidden)

struct aqs_change {
	aqs_transition *transition; /* may be NULL */
	uint64_t uncount;           /* a waiter's unit */
	uint64_t clear;
	uint64_t set;
};

/* What a change has left to be done. */
struct aqs_opening {
	const struct aqs_sync *sync; /* NULL: nothing */
	const struct aqs_policy *policy;
	uint64_t state;
};

/* Returns the transition's error. The caller must pass the opening on to aqs_wake(). */
int aqs_change(struct aqs_sync *sync, const struct aqs_policy *policy,
	       const struct aqs_change *change, struct aqs_opening *opening);

/* How many others a woken thread wakes, in case its waker got no further. Two make a tree. */
#define AQS_FAN_OUT 2U
#define AQS_ALL     UINT32_MAX

/* Wakes the waiters for whom there is room, up to `most`. */
void aqs_wake(struct aqs_opening opening, uint32_t most);

/* Both together. */
int aqs_update(struct aqs_sync *sync, const struct aqs_policy *policy,
	       const struct aqs_change *change);

/*
 * For a thread in fair mode that is about to sleep behind `first`. Room made by a
 * release that woke nobody, such as another process's, would otherwise go unused for ever.
 */
void aqs_wake_overlooked(const struct aqs_request *request, const struct aqs_visit *first);

#pragma GCC visibility pop

#endif
