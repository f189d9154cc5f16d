/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * cond.h - the condition variable. The state counts waiters, and the signals
 * not yet matched with one:
 *
 *   63              39 38             14
 *   |     waiters     |     signals     |
 *
 * A signal admits one shared node, which the core transfers to its mutex. Destroy
 * is an exclusive acquire, admitted when the last waiter has let go.
 */
#ifndef AQS_SYNC_COND_H
#define AQS_SYNC_COND_H

#include "core/condition.h"

#pragma GCC visibility push(hidden)

#define AQS_COND_WAITER (UINT64_C(1) << 39)

struct aqs_cond {
	union {
		struct aqs_sync sync;
		struct {
			uint64_t state;
			clockid_t clock; /* of timed waits that name none; zero is CLOCK_REALTIME */
		};
	};
};

/* Relaxed: a waiter that must be seen was counted before it released the mutex. */
static inline bool aqs_cond_has_waiters(const struct aqs_cond *cond)
{
	return atomic_load_explicit(&cond->sync.state, memory_order_relaxed) >= AQS_COND_WAITER;
}

void aqs_cond_init(struct aqs_cond *cond, clockid_t clock);
void aqs_cond_destroy(struct aqs_cond *cond);
void aqs_cond_signal(struct aqs_cond *cond);
void aqs_cond_broadcast(struct aqs_cond *cond);

/* The deadline must be valid. Returns as aqs_await() does. */
int aqs_cond_wait(struct aqs_cond *cond, const struct aqs_guard *guard,
		  const struct aqs_deadline *deadline);

#pragma GCC visibility pop

#endif
