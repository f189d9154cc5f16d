/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * condition.h - waiting on one synchronizer while another is let go.
 *
 * A condition is a synchronizer whose shared nodes are in phase CONDITION. Its
 * policy decides when they are admitted, and must be always_fair; admitting one
 * transfers it to the lock's queue, where its thread sleeps on.
 */
#ifndef AQS_CORE_CONDITION_H
#define AQS_CORE_CONDITION_H

#include "core/sync.h"

#pragma GCC visibility push(hidden)

/* The lock that a wait lets go. The hooks return 0 or an errno value. */
struct aqs_guard {
	void *lock;
	int (*unlock)(void *lock);
	/* Runs last. With `reacquire`, the core has acquired by then; without, this must. */
	int (*relock)(void *lock);
	/* An untimed request for the lock, or NULL if a node cannot be transferred to it. */
	struct aqs_request *reacquire;
};

/*
 * Returns unlock's error, without having waited. Otherwise holds the lock again,
 * even when cancelled, and returns relock's error, ETIMEDOUT or 0.
 */
int aqs_await(const struct aqs_request *request, const struct aqs_guard *guard);

#pragma GCC visibility pop

#endif
