/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * bridge.h - waits on a process-shared condition, which is glibc's, with a mutex of ours.
 *
 * glibc's wait would unlock our mutex with its own code, so it is given a hidden
 * one instead:
 *
 *   waiter:     lock hidden, unlock ours, wait(cond, hidden), unlock hidden, lock ours
 *   signaller:  lock hidden, unlock hidden, signal(cond)
 *
 * A signaller that has held our mutex since the waiter did thus finds it
 * waiting. One in another process cannot hold our mutex, and is promised nothing.
 */
#ifndef AQS_PRELOAD_BRIDGE_H
#define AQS_PRELOAD_BRIDGE_H

#include "core/condition.h"
#include "route/timeout.h"

#pragma GCC visibility push(hidden)

typedef int bridge_waiter(pthread_cond_t *cond, pthread_mutex_t *hidden, struct timeout timeout);

int bridge_wait(pthread_cond_t *cond, const struct aqs_guard *guard, struct timeout timeout,
		bridge_waiter *wait);

/* The signaller's part. */
void bridge_let_waiters_in(void);

#pragma GCC visibility pop

#endif
