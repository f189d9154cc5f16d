// SPDX-License-Identifier: LGPL-2.1-or-later
/* deep.h - what the plugin built from deep.c exports. */
#ifndef LIBRARIES_DEEP_H
#define LIBRARIES_DEEP_H

#include <pthread.h>
#include <semaphore.h>
#include <threads.h>

#define LOCK_FUNCTIONS(X)                                                                          \
	X(pthread_mutex_lock)                                                                      \
	X(pthread_mutex_unlock)                                                                    \
	X(pthread_cond_timedwait)                                                                  \
	X(pthread_cond_signal)                                                                     \
	X(pthread_rwlock_unlock)                                                                   \
	X(pthread_barrier_wait)                                                                    \
	X(sem_post)                                                                                \
	X(mtx_unlock)

struct lock_functions {
#define POINTER(name) __typeof__ (&(name))(name);
	LOCK_FUNCTIONS(POINTER)
#undef POINTER
};

extern const struct lock_functions plugin_functions;

int plugin_broadcast(pthread_cond_t *cond);

#endif
