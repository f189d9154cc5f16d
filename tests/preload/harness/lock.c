// SPDX-License-Identifier: LGPL-2.1-or-later
/* lock.c - everything that can serve as an exclusive lock, behind one face. */
#include "lock.h"

#include "case.h"
#include "task.h"
#include "timing.h"

#include <errno.h>
#include <sched.h>
#include <string.h>

enum {
	HAMMERS = 4,
	PASSES_PER_YIELD = 250
};

static bool same(const char *one, const char *other)
{
	return strcmp(one, other) == 0;
}

void mutex_init(pthread_mutex_t *mutex, const char *kind)
{
	static const struct {
		const char *name;
		int (*set)(pthread_mutexattr_t *, int);
		int value;
	} kinds[] = {
		{"normal", pthread_mutexattr_settype, PTHREAD_MUTEX_NORMAL},
		{"adaptive", pthread_mutexattr_settype, PTHREAD_MUTEX_ADAPTIVE_NP},
		{"recursive", pthread_mutexattr_settype, PTHREAD_MUTEX_RECURSIVE},
		{"errorcheck", pthread_mutexattr_settype, PTHREAD_MUTEX_ERRORCHECK},
		{"shared", pthread_mutexattr_setpshared, PTHREAD_PROCESS_SHARED},
		{"robust", pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST},
		{"inherit", pthread_mutexattr_setprotocol, PTHREAD_PRIO_INHERIT},
		{"protect", pthread_mutexattr_setprotocol, PTHREAD_PRIO_PROTECT},
	};
	pthread_mutexattr_t attr;

	for (int i = 0; i < LENGTH(kinds); i++) {
		if (same(kind, kinds[i].name)) {
			OK(pthread_mutexattr_init(&attr));
			OK(kinds[i].set(&attr, kinds[i].value));
			OK(pthread_mutex_init(mutex, &attr));
			return;
		}
	}
	CHECK(same(kind, "default"));
	OK(pthread_mutex_init(mutex, NULL));
}

static void rwlock_init(pthread_rwlock_t *rwlock, const char *kind)
{
	pthread_rwlockattr_t attr;

	OK(pthread_rwlockattr_init(&attr));
	if (same(kind, "shared_rwlock"))
		OK(pthread_rwlockattr_setpshared(&attr, PTHREAD_PROCESS_SHARED));
	if (same(kind, "prefer_writer"))
		OK(pthread_rwlockattr_setkind_np(&attr,
						 PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP));
	OK(pthread_rwlock_init(rwlock, same(kind, "rwlock") ? NULL : &attr));
}

void lock_init(struct lock *lock, const char *kind)
{
	lock->guarded = 0;
	if (strstr(kind, "sem")) {
		lock->family = SEM;
		OK(sem_init(&lock->sem, same(kind, "shared_sem"), 1));
	} else if (strstr(kind, "rwlock") || same(kind, "prefer_writer")) {
		lock->family = RWLOCK;
		rwlock_init(&lock->rwlock, kind);
	} else if (same(kind, "mtx")) {
		lock->family = MTX;
		EQUAL(mtx_init(&lock->mtx, mtx_timed), thrd_success);
	} else {
		lock->family = MUTEX;
		mutex_init(&lock->mutex, kind);
	}
}

struct lock *held_lock(void)
{
	static struct lock lock;

	lock_init(&lock, variant());
	OK(lock_take(&lock));
	return &lock;
}

static int error_of_c11(int result)
{
	switch (result) {
	case thrd_success:
		return 0;
	case thrd_busy:
		return EBUSY;
	case thrd_timedout:
		return ETIMEDOUT;
	default:
		check_equal(result, thrd_error);
		return EINVAL;
	}
}

int lock_destroy(struct lock *lock)
{
	switch (lock->family) {
	case MUTEX:
		return pthread_mutex_destroy(&lock->mutex);
	case SEM:
		return error_of(sem_destroy(&lock->sem));
	case RWLOCK:
		return pthread_rwlock_destroy(&lock->rwlock);
	default:
		mtx_destroy(&lock->mtx);
		return 0;
	}
}

int lock_timed(struct lock *lock, struct timespec deadline)
{
	switch (lock->family) {
	case MUTEX:
		return pthread_mutex_timedlock(&lock->mutex, &deadline);
	case SEM:
		return error_of(sem_timedwait(&lock->sem, &deadline));
	case RWLOCK:
		return pthread_rwlock_timedwrlock(&lock->rwlock, &deadline);
	default:
		return error_of_c11(mtx_timedlock(&lock->mtx, &deadline));
	}
}

int lock_clocked(struct lock *lock, clockid_t clock, struct timespec deadline)
{
	switch (lock->family) {
	case MUTEX:
		return pthread_mutex_clocklock(&lock->mutex, clock, &deadline);
	case SEM:
		return error_of(sem_clockwait(&lock->sem, clock, &deadline));
	case RWLOCK:
		return pthread_rwlock_clockwrlock(&lock->rwlock, clock, &deadline);
	default:
		fail("C11 has no choice of clock");
	}
}

int lock_take(void *lock)
{
	struct lock *self = lock;

	switch (self->family) {
	case MUTEX:
		return pthread_mutex_lock(&self->mutex);
	case SEM:
		return error_of(sem_wait(&self->sem));
	case RWLOCK:
		return pthread_rwlock_wrlock(&self->rwlock);
	default:
		return error_of_c11(mtx_lock(&self->mtx));
	}
}

int lock_try(void *lock)
{
	struct lock *self = lock;
	int error;

	switch (self->family) {
	case MUTEX:
		return pthread_mutex_trylock(&self->mutex);
	case SEM:
		error = error_of(sem_trywait(&self->sem));
		return error == EAGAIN ? EBUSY : error;
	case RWLOCK:
		return pthread_rwlock_trywrlock(&self->rwlock);
	default:
		return error_of_c11(mtx_trylock(&self->mtx));
	}
}

int lock_release(void *lock)
{
	struct lock *self = lock;

	switch (self->family) {
	case MUTEX:
		return pthread_mutex_unlock(&self->mutex);
	case SEM:
		return error_of(sem_post(&self->sem));
	case RWLOCK:
		return pthread_rwlock_unlock(&self->rwlock);
	default:
		return error_of_c11(mtx_unlock(&self->mtx));
	}
}

static int count_and_release(struct lock *lock, int error)
{
	if (error)
		return error;
	lock->guarded++;
	return lock_release(lock);
}

int lock_pass(void *lock)
{
	return count_and_release(lock, lock_take(lock));
}

int lock_pass_timed(void *lock)
{
	return count_and_release(lock, lock_timed(lock, after_us(CLOCK_REALTIME, AN_HOUR)));
}

int lock_time_out(void *lock)
{
	struct timespec deadline = after_us(CLOCK_REALTIME, 2 * MILLISECOND);
	int error = lock_timed(lock, deadline);

	if (error == ETIMEDOUT)
		CHECK(has_passed(CLOCK_REALTIME, deadline));
	return error;
}

int lock_hammer(void *lock)
{
	struct lock *self = lock;

	for (int i = 0; i < HAMMER_PASSES; i++) {
		OK(lock_take(self));
		long before = self->guarded;

		if (i % PASSES_PER_YIELD == 0)
			sched_yield();
		jitter_us(1);
		self->guarded = before + 1;
		OK(lock_release(self));
	}
	return 0;
}

void check_excludes(struct lock *lock)
{
	struct task *tasks[HAMMERS];

	/* Held while they start, or each might finish before the next begins. */
	OK(lock_take(lock));
	lock->guarded = 0;
	spawn_all_blocked(tasks, HAMMERS, lock_hammer, lock);
	OK(lock_release(lock));
	join_all(tasks, HAMMERS);
	EQUAL(lock->guarded, HAMMERS * HAMMER_PASSES);
}
