/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sem.h - the semaphore: shared mode, with the permits in the state's high half
 * and a count of its waiters in the low. One left by a forked child's parent is harmless.
 *
 * There is no single-threaded shortcut: a signal handler may post at any point.
 */
#ifndef AQS_SYNC_SEM_H
#define AQS_SYNC_SEM_H

#include <limits.h>

#include "core/patience.h"
#include "core/sync.h"

#pragma GCC visibility push(hidden)

#define AQS_SEM_PERMIT (UINT64_C(1) << 32)
#define AQS_SEM_MAX    INT_MAX

struct aqs_sem {
	struct aqs_sync sync;
	uint32_t shared; /* 0: glibc's mark of a process-shared semaphore */
	_Atomic uint32_t turns;
};

/* Takes a permit if there is one and nobody has a claim to it. */
static inline bool aqs_sem_wait_fast(struct aqs_sem *sem)
{
	/* First, since taking the last permit may let another thread free the semaphore. */
	aqs_count_turn(&sem->turns);

	uint64_t state = atomic_load_explicit(&sem->sync.state, memory_order_relaxed);

	/* Acquire: pairs with the release in aqs_sem_post_fast(), or one in core/state.h. */
	return state >= AQS_SEM_PERMIT &&
	       (caa_likely(!(uint32_t)state) || !(state & aqs_prior_claims(aqs_in_fair_mode()))) &&
	       atomic_compare_exchange_strong_explicit(&sem->sync.state, &state,
						       state - AQS_SEM_PERMIT, memory_order_acquire,
						       memory_order_relaxed);
}

/* Adds a permit if there is no queue to be served. */
static inline bool aqs_sem_post_fast(struct aqs_sem *sem)
{
	uint64_t state = atomic_load_explicit(&sem->sync.state, memory_order_relaxed);

	/* Release: pairs with the acquire in aqs_sem_wait_fast(), or one in core/state.h. */
	return state % AQS_SEM_PERMIT == 0 && state / AQS_SEM_PERMIT < AQS_SEM_MAX &&
	       atomic_compare_exchange_strong_explicit(&sem->sync.state, &state,
						       state + AQS_SEM_PERMIT, memory_order_release,
						       memory_order_relaxed);
}

/* These return 0 or an errno value. A deadline must be valid. */
int aqs_sem_init(struct aqs_sem *sem, unsigned value);
int aqs_sem_wait(struct aqs_sem *sem, const struct aqs_deadline *deadline);
int aqs_sem_wait_slow(struct aqs_sem *sem, const struct aqs_deadline *deadline);
int aqs_sem_trywait(struct aqs_sem *sem);
int aqs_sem_post(struct aqs_sem *sem);

int aqs_sem_value(const struct aqs_sem *sem);

#pragma GCC visibility pop

#endif
