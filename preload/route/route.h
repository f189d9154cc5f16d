/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * route.h - does an operation on the core or on glibc, as the settings and the
 * object say. Each function returns what its POSIX namesake does; those for
 * semaphores return -1 and set errno.
 */
#ifndef AQS_PRELOAD_ROUTE_H
#define AQS_PRELOAD_ROUTE_H

#include <errno.h>

#include "glibc/layout.h"
#include "route/timeout.h"
#include "settings/settings.h"

#pragma GCC visibility push(hidden)

static inline bool mutex_is_ours(pthread_mutex_t *mutex)
{
	return settings_take(FAMILY_MUTEX) && mutex_is_private(mutex);
}

/* Turns the core's result into a semaphore call's. */
static inline int sem_result(int error)
{
	if (!error)
		return 0;
	errno = error;
	return -1;
}

int route_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes);
int route_mutex_destroy(pthread_mutex_t *mutex);
int route_mutex_lock(pthread_mutex_t *mutex, struct timeout timeout);
int route_mutex_trylock(pthread_mutex_t *mutex);
int route_mutex_unlock(pthread_mutex_t *mutex);

int route_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attributes);
int route_cond_destroy(pthread_cond_t *cond);
int route_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex, struct timeout timeout);
int route_cond_signal(pthread_cond_t *cond);
int route_cond_broadcast(pthread_cond_t *cond);

int route_sem_init(sem_t *sem, int shared, unsigned value);
int route_sem_destroy(sem_t *sem);
int route_sem_wait(sem_t *sem, struct timeout timeout);
int route_sem_trywait(sem_t *sem);
int route_sem_post(sem_t *sem);
int route_sem_getvalue(sem_t *sem, int *value);

int route_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attributes);
int route_rwlock_destroy(pthread_rwlock_t *rwlock);
int route_rwlock_rdlock(pthread_rwlock_t *rwlock, struct timeout timeout);
int route_rwlock_wrlock(pthread_rwlock_t *rwlock, struct timeout timeout);
int route_rwlock_tryrdlock(pthread_rwlock_t *rwlock);
int route_rwlock_trywrlock(pthread_rwlock_t *rwlock);
int route_rwlock_unlock(pthread_rwlock_t *rwlock);

int route_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
		       unsigned count);
int route_barrier_destroy(pthread_barrier_t *barrier);
int route_barrier_wait(pthread_barrier_t *barrier);

#pragma GCC visibility pop

#endif
