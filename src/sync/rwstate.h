/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * rwstate.h - a read-write lock's state word, for rwlock.c and bias.c alone.
 *
 *   63        36     35    34                         0
 *   |  readers  | SLOTTED | waiting writers | ... | WRITER
 *
 * Waiting writers are counted only by the kind that lets them hold readers off.
 * SLOTTED says that there may be readers in slots too. Beside it, WRITER is only
 * a claim, which keeps out writers but not readers; see bias.h.
 */
#ifndef AQS_SYNC_RWSTATE_H
#define AQS_SYNC_RWSTATE_H

#include <errno.h>

#include "sync/rwlock.h"

#define WRITER          UINT64_C(1)
#define WAITING_WRITER  (UINT64_C(1) << AQS_POLICY_SHIFT)
#define SLOTTED         (UINT64_C(1) << 35)
#define READER          (UINT64_C(1) << 36)
#define WAITING_WRITERS (SLOTTED - WAITING_WRITER)
#define READERS         (~(READER - 1)) /* all set is glibc's limit too */

/* From here up slots are not used, so that there is always room to count their readers. */
#define CROWDED (READERS - (READER << 23))

/* Relaxed: it only chooses which write to try. */
static inline uint64_t aqs_rwlock_peek(const struct aqs_rwlock *rwlock)
{
	return atomic_load_explicit(&rwlock->sync.state, memory_order_relaxed);
}

static inline bool aqs_rwlock_is_written(uint64_t state)
{
	return (state & (WRITER | SLOTTED)) == WRITER;
}

/* EAGAIN: any read lock that there is to give up is in a slot. */
static inline int aqs_uncount_reader(uint64_t *state)
{
	if (*state < READER)
		return *state & SLOTTED ? EAGAIN : EPERM;
	*state -= READER;
	return 0;
}

#endif
