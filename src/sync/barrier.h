/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * barrier.h - the barrier: a count, and a condition that its last thread broadcasts.
 *
 *   63              37 36             14
 *   |      round      |     arrived     |
 *
 * A thread queues first and is counted afterwards, and then never touches the
 * barrier again. So unless nodes have run out there is nothing for destroy to wait for.
 */
#ifndef AQS_SYNC_BARRIER_H
#define AQS_SYNC_BARRIER_H

#include "core/sync.h"

#pragma GCC visibility push(hidden)

struct aqs_barrier {
	/* host[0] is the number of threads in a round, and host[2] of those without a node. */
	struct aqs_sync sync;
};

/* Returns 0 or EINVAL. */
int aqs_barrier_init(struct aqs_barrier *barrier, unsigned count);
void aqs_barrier_destroy(struct aqs_barrier *barrier);

/* Returns whether the caller is its round's serial thread. */
bool aqs_barrier_wait(struct aqs_barrier *barrier);

#pragma GCC visibility pop

#endif
