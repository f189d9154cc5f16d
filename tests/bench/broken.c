/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * broken.c - primitives that never block, preloaded to show that lockbench's checks can fail.
 */
#include <pthread.h>
#include <semaphore.h>

#define DOES_NOTHING(name, type)                                                                   \
	int name(__typeof__(type) *object)                                                         \
	{                                                                                          \
		(void)object;                                                                      \
		return 0;                                                                          \
	}

DOES_NOTHING(pthread_mutex_lock, pthread_mutex_t)
DOES_NOTHING(pthread_mutex_unlock, pthread_mutex_t)
DOES_NOTHING(pthread_barrier_wait, pthread_barrier_t)
DOES_NOTHING(sem_wait, sem_t)
