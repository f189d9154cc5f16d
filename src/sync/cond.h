/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cond.h - the condition variable: a queue, found by the object's address, and a clock. */
#ifndef AQS_SYNC_COND_H
#define AQS_SYNC_COND_H

#include "core/condition.h"
#include "core/lobby.h"

#pragma GCC visibility push(hidden)

struct aqs_cond {
	struct aqs_sync sync; /* for its address alone */
	clockid_t clock;      /* of timed waits that name none; zero is CLOCK_REALTIME */
	_Atomic bool used;    /* waited on since it was initialised */
};

static inline aqs_key aqs_cond_key(const struct aqs_cond *cond)
{
	return aqs_condition_key(&cond->sync, false);
}

/* A waiter that must be seen took a seat, or queued, before it released the mutex. */
static inline bool aqs_cond_may_have_waiters(const struct aqs_cond *cond)
{
	aqs_key key = aqs_cond_key(cond);

	return aqs_lobby_waiting(aqs_lobby_load(key)) || aqs_queue_may_have_nodes(key);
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
