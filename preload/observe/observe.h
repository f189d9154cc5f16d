/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * observe.h - the operations of route.h that AQSSHIM_STATS records.
 *
 * Each observe_X() does route_X() and returns what it does. The operations that are not here
 * record nothing.
 */
#ifndef AQS_PRELOAD_OBSERVE_H
#define AQS_PRELOAD_OBSERVE_H

#include "route/route.h"

#pragma GCC visibility push(hidden)

/* The function that an entry point calls for an operation: DISPATCH(sem_wait)(sem, UNTIMED). */
#define DISPATCH(operation)                                                                        \
	(caa_unlikely(settings_observe()) ? observe_##operation : route_##operation)

__typeof__(route_mutex_init) observe_mutex_init;
__typeof__(route_mutex_destroy) observe_mutex_destroy;
__typeof__(route_mutex_lock) observe_mutex_lock;
__typeof__(route_mutex_trylock) observe_mutex_trylock;
__typeof__(route_mutex_unlock) observe_mutex_unlock;

/* Shortcuts for a mutex that is plain and on the core. */
int observe_plain_lock(pthread_mutex_t *mutex);
int observe_plain_unlock(pthread_mutex_t *mutex);

__typeof__(route_cond_init) observe_cond_init;
__typeof__(route_cond_destroy) observe_cond_destroy;
__typeof__(route_cond_wait) observe_cond_wait;
__typeof__(route_cond_signal) observe_cond_signal;
__typeof__(route_cond_broadcast) observe_cond_broadcast;

__typeof__(route_sem_init) observe_sem_init;
__typeof__(route_sem_destroy) observe_sem_destroy;
__typeof__(route_sem_wait) observe_sem_wait;
__typeof__(route_sem_trywait) observe_sem_trywait;
__typeof__(route_sem_post) observe_sem_post;

__typeof__(route_rwlock_init) observe_rwlock_init;
__typeof__(route_rwlock_destroy) observe_rwlock_destroy;
__typeof__(route_rwlock_rdlock) observe_rwlock_rdlock;
__typeof__(route_rwlock_wrlock) observe_rwlock_wrlock;
__typeof__(route_rwlock_tryrdlock) observe_rwlock_tryrdlock;
__typeof__(route_rwlock_trywrlock) observe_rwlock_trywrlock;
__typeof__(route_rwlock_unlock) observe_rwlock_unlock;

__typeof__(route_barrier_init) observe_barrier_init;
__typeof__(route_barrier_destroy) observe_barrier_destroy;
__typeof__(route_barrier_wait) observe_barrier_wait;

#pragma GCC visibility pop

#endif
