/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * barrier.h - the barrier: shared mode, a latch that resets itself.
 *
 *   63              39 38             14       0
 *   |     waiters     |     leaving     | ... | NAPPED
 *
 * Every thread queues. When enough wait, a round opens and that many are granted,
 * the last as the serial thread. A granted thread never touches the barrier
 * again, so unless nodes have run out there is nothing for destroy to wait for.
 */
#ifndef AQS_SYNC_BARRIER_H
#define AQS_SYNC_BARRIER_H

#include "core/sync.h"

#pragma GCC visibility push(hidden)

struct aqs_barrier {
	struct aqs_sync sync; /* host[0] is the number of threads in a round */
};

/* Returns 0 or EINVAL. */
int aqs_barrier_init(struct aqs_barrier *barrier, unsigned count);
void aqs_barrier_destroy(struct aqs_barrier *barrier);

/* Returns whether the caller is its round's serial thread. */
bool aqs_barrier_wait(struct aqs_barrier *barrier);

#pragma GCC visibility pop

#endif
