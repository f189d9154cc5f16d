/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* calls.c - takes the workloads' pthread calls, in place of libc, to the chosen contender. */
#include <pthread.h>
#include <semaphore.h>
#include <string.h>

#include "../../bench/bench.h"
#include "locks.h"

static const struct contender *chosen = &shim_contender;

void choose_lock(const char *name)
{
	static const struct {
		const char *name;
		const struct contender *contender;
	} all[] = {{"aqsshim", &shim_contender},
		   {"glibc", &glibc_contender},
		   {"mcs", &mcs_contender},
		   {"tas", &tas_contender}};

	for (size_t i = 0; i < sizeof(all) / sizeof(*all); i++)
		if (strcmp(all[i].name, name) == 0) {
			chosen = all[i].contender;
			return;
		}
	fail("no lock is called '%s'", name);
}

static _Noreturn void refuse(const char *call)
{
	fail("%s is not simulated for this lock", call);
}

#define CALL(member, ...)                                                                          \
	((chosen->member ? (void)0 : refuse(__func__)), chosen->member(__VA_ARGS__))

#define FORWARD(name, type, member)                                                                \
	int name(__typeof__(type) *object)                                                         \
	{                                                                                          \
		CALL(member, object);                                                              \
		return 0;                                                                          \
	}

#define ZERO(kind)                                                                                 \
	int pthread_##kind##_init(pthread_##kind##_t *object, const pthread_##kind##attr_t *attr)  \
	{                                                                                          \
		if (attr)                                                                          \
			refuse("an attribute");                                                    \
		memset(object, 0, sizeof(pthread_##kind##_t));                                     \
		return 0;                                                                          \
	}

ZERO(mutex)
ZERO(cond)
ZERO(rwlock)
FORWARD(pthread_mutex_lock, pthread_mutex_t, lock)
FORWARD(pthread_mutex_unlock, pthread_mutex_t, unlock)
FORWARD(pthread_cond_signal, pthread_cond_t, signal)
FORWARD(pthread_cond_broadcast, pthread_cond_t, broadcast)
FORWARD(sem_wait, sem_t, sem_wait)
FORWARD(sem_post, sem_t, sem_post)
FORWARD(pthread_rwlock_rdlock, pthread_rwlock_t, read)
FORWARD(pthread_rwlock_wrlock, pthread_rwlock_t, write)
FORWARD(pthread_rwlock_unlock, pthread_rwlock_t, release)

int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
	CALL(wait, cond, mutex);
	return 0;
}

/* Workloads set up every kind of object, whichever they go on to use. */
int sem_init(sem_t *sem, int shared, unsigned value)
{
	(void)shared;
	if (chosen->sem_init)
		chosen->sem_init(sem, value);
	return 0;
}

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attr,
			 unsigned count)
{
	(void)attr;
	if (chosen->barrier_init)
		chosen->barrier_init(barrier, count);
	return 0;
}

int pthread_barrier_wait(pthread_barrier_t *barrier)
{
	return CALL(barrier_wait, barrier) ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

/* NOLINTBEGIN(misc-unused-parameters) */
#pragma GCC diagnostic ignored "-Wunused-parameter"

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
	refuse(__func__);
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *at)
{
	refuse(__func__);
}

int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex, const struct timespec *at)
{
	refuse(__func__);
}
/* NOLINTEND(misc-unused-parameters) */
