/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * rwlock.h - the read-write lock: shared and exclusive nodes in one queue.
 *
 * rwstate.h has the state word, and bias.h the readers' way round it.
 * The layout keeps glibc's __cur_writer, __shared and __flags where they are.
 */
#ifndef AQS_SYNC_RWLOCK_H
#define AQS_SYNC_RWLOCK_H

#include "core/sync.h"

#pragma GCC visibility push(hidden)

/* The one kind that differs: under the others a reader passes waiting writers. */
#define AQS_RWLOCK_PREFER_WRITER 2U

struct aqs_rwlock {
	_Atomic uint64_t door;      /* see bias.h */
	_Atomic uint32_t objectors; /* waiting writers that want the door left closed */
	_Atomic uint32_t turns;
	struct aqs_sync sync;
	_Atomic uint32_t writer; /* its thread id */
	uint32_t shared;         /* 0: glibc's mark of a process-shared lock */
	uint32_t unused[4];
	uint32_t kind;
	_Atomic uint8_t run; /* counted reads since the last writer, modulo 256 */
};

/* These return 0 or an errno value, as their POSIX namesakes do. A deadline must be valid. */
void aqs_rwlock_init(struct aqs_rwlock *rwlock, uint32_t kind);
int aqs_rwlock_read(struct aqs_rwlock *rwlock, const struct aqs_deadline *deadline);
int aqs_rwlock_write(struct aqs_rwlock *rwlock, const struct aqs_deadline *deadline);
int aqs_rwlock_try_read(struct aqs_rwlock *rwlock);
int aqs_rwlock_try_write(struct aqs_rwlock *rwlock);
int aqs_rwlock_unlock(struct aqs_rwlock *rwlock);

#pragma GCC visibility pop

#endif
