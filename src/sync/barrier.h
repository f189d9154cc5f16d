/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * barrier.h - the barrier: a count, and a condition that its last thread broadcasts.
 *
 *   63              37 36             14
 *   |      round      |     arrived     |
 *
 * A waiter watches the round, and queues only to sleep. It sets SIGNAL when it does,
 * and the round's last thread then wakes the queue. As in glibc, destroy waits
 * for those who have yet to see that their round has ended.
 */
#ifndef AQS_SYNC_BARRIER_H
#define AQS_SYNC_BARRIER_H

#include "core/sync.h"

#pragma GCC visibility push(hidden)

struct aqs_barrier {
	struct aqs_sync sync;
	uint32_t count;            /* of threads in a round */
	uint32_t shared;           /* 0: glibc's mark of a process-shared barrier */
	_Atomic uint32_t watchers; /* threads that are inside a wait */
};

/* Returns 0 or EINVAL. */
int aqs_barrier_init(struct aqs_barrier *barrier, unsigned count);
void aqs_barrier_destroy(struct aqs_barrier *barrier);

/* Returns whether the caller is its round's serial thread. */
bool aqs_barrier_wait(struct aqs_barrier *barrier);

#pragma GCC visibility pop

#endif
