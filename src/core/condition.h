/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * condition.h - waiting to be signalled while a lock is let go.
 *
 * A condition is a queue and nothing more, so a waiter never touches the object.
 */
#ifndef AQS_CORE_CONDITION_H
#define AQS_CORE_CONDITION_H

#include "core/signal.h"

#pragma GCC visibility push(hidden)

/* The lock that a wait lets go. The hooks return 0 or an errno value. */
struct aqs_guard {
	void *lock;
	int (*unlock)(void *lock);
	/* Runs last. With `reacquire`, the core has acquired by then; without, this must. */
	int (*relock)(void *lock);
	/* An untimed request for the lock, or NULL if a node cannot be transferred to it.
	 * With one, an `unlock` that fails may have cost the lock's queue a wake-up. */
	struct aqs_request *reacquire;
};

/* Waits that end together are a barrier's. */
static inline aqs_key aqs_condition_key(const struct aqs_sync *sync, bool together)
{
	return aqs_key_of(sync, together ? AQS_BARRIER_QUEUE : AQS_CONDITION_QUEUE);
}

/*
 * Returns unlock's error, without having waited. Otherwise holds the lock again,
 * even when cancelled, and returns relock's error, ETIMEDOUT or 0. The request
 * needs no policy. A wait that is `together` goes straight to sleep.
 */
int aqs_await(const struct aqs_request *request, const struct aqs_guard *guard);

#pragma GCC visibility pop

#endif
