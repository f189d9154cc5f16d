/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * counting.c - scenarios with known numbers of acquisitions, waits and timeouts.
 *
 * The tests find a line by the "site:" comment on it.
 */
#include <errno.h>
#include <semaphore.h>
#include <threads.h>

#include "subject.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_mutex_t checked = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t robust;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static sem_t sem;
static mtx_t c11_mutex;
static cnd_t c11_cond;
static int ready;

static void set_up(unsigned parties, unsigned tokens)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
	CHECK(pthread_mutex_init(&robust, &attributes) == 0);
	CHECK(pthread_barrier_init(&barrier, NULL, parties) == 0);
	CHECK(sem_init(&sem, 0, tokens) == 0);
	CHECK(mtx_init(&c11_mutex, mtx_timed) == thrd_success);
	CHECK(cnd_init(&c11_cond) == thrd_success);
}

static void use_everything(void)
{
	for (int round = 0; round < 10; round++) {
		pthread_barrier_wait(&barrier);
		lock_times(&mutex, 5000);
		lock_times(&robust, 100);
		for (int i = 0; i < 100; i++) {
			CHECK(pthread_mutex_lock(&recursive) == 0);
			lock_times(&recursive, 1);
			CHECK(pthread_mutex_unlock(&recursive) == 0);
			CHECK((i % 4 ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(&rwlock) ==
			      0);
			CHECK(pthread_rwlock_unlock(&rwlock) == 0);
			CHECK(sem_wait(&sem) == 0 && sem_post(&sem) == 0);
			CHECK(mtx_lock(&c11_mutex) == thrd_success);
			CHECK(mtx_unlock(&c11_mutex) == thrd_success);
		}
	}
}

/* More threads than the counters have stripes. */
static void crowd(void)
{
	set_up(20, 2);
	run_threads(20, use_everything);
}

static void tries_and_errors(void)
{
	struct timespec later = in_ms(CLOCK_REALTIME, 100000);
	struct timespec invalid = {.tv_nsec = -1};

	set_up(1, 2);
	errno = EDOM;
	CHECK(pthread_mutex_trylock(&mutex) == 0);
	CHECK(pthread_mutex_trylock(&mutex) == EBUSY);
	CHECK(pthread_mutex_timedlock(&mutex, &invalid) == EINVAL);
	CHECK(pthread_cond_timedwait(&cond, &mutex, &invalid) == EINVAL);
	CHECK(pthread_mutex_unlock(&mutex) == 0);
	CHECK(pthread_mutex_clocklock(&mutex, CLOCK_BOOTTIME, &later) == EINVAL);
	CHECK(pthread_mutex_timedlock(&mutex, &later) == 0);
	CHECK(pthread_mutex_lock(&checked) == 0);
	CHECK(pthread_mutex_lock(&checked) == EDEADLK);
	CHECK(pthread_rwlock_timedrdlock(&rwlock, &invalid) == EINVAL);
	CHECK(pthread_rwlock_tryrdlock(&rwlock) == 0 && pthread_rwlock_trywrlock(&rwlock) == EBUSY);
	CHECK(pthread_rwlock_timedrdlock(&rwlock, &later) == 0);
	CHECK(mtx_trylock(&c11_mutex) == thrd_success);
	CHECK(mtx_trylock(&c11_mutex) == thrd_busy);
	CHECK(pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD);
	CHECK(errno == EDOM);
	CHECK(sem_timedwait(&sem, &invalid) == -1 && errno == EINVAL);
	CHECK(sem_trywait(&sem) == 0 && sem_timedwait(&sem, &later) == 0);
	CHECK(sem_trywait(&sem) == -1 && errno == EAGAIN);
}

static void wait_for_mutex(void)
{
	CHECK(pthread_mutex_lock(&mutex) == 0); /* site: mutex */
	CHECK(pthread_mutex_unlock(&mutex) == 0);
}

static void wait_for_rwlock(void)
{
	CHECK(pthread_rwlock_rdlock(&rwlock) == 0); /* site: rwlock */
	CHECK(pthread_rwlock_unlock(&rwlock) == 0);
}

static void wait_for_cond(void)
{
	CHECK(pthread_mutex_lock(&guard) == 0);
	while (!ready)
		CHECK(pthread_cond_wait(&cond, &guard) == 0); /* site: cond */
	CHECK(pthread_mutex_unlock(&guard) == 0);
}

static void wait_for_sem(void)
{
	CHECK(sem_wait(&sem) == 0); /* site: sem */
}

static void wait_for_barrier(void)
{
	CHECK(pthread_barrier_wait(&barrier) != EINVAL); /* site: barrier */
}

/* One thread waits for each kind: the locks for 20 ms, and the idle kinds for longer. */
static void one_wait_each(void)
{
	set_up(2, 0);
	CHECK(pthread_rwlock_wrlock(&rwlock) == 0);
	CHECK(pthread_mutex_lock(&mutex) == 0);

	pthread_t idle[] = {start_blocked(wait_for_cond), start_blocked(wait_for_sem),
			    start_blocked(wait_for_barrier)};
	pthread_t reader = start_blocked(wait_for_rwlock);
	pthread_t locker = start_blocked(wait_for_mutex);
	sleep_ms(20);
	CHECK(pthread_mutex_unlock(&mutex) == 0);
	join(locker);
	CHECK(pthread_rwlock_unlock(&rwlock) == 0);
	join(reader);

	CHECK(pthread_mutex_lock(&guard) == 0);
	ready = 1;
	CHECK(pthread_cond_signal(&cond) == 0);
	CHECK(pthread_mutex_unlock(&guard) == 0);
	CHECK(sem_post(&sem) == 0);
	pthread_barrier_wait(&barrier);
	for (int i = 0; i < 3; i++)
		join(idle[i]);
}

static void time_out_on_each(void)
{
	struct timespec soon = in_ms(CLOCK_REALTIME, 2);
	struct timespec steady = in_ms(CLOCK_MONOTONIC, 2);

	CHECK(pthread_mutex_timedlock(&mutex, &soon) == ETIMEDOUT);
	CHECK(pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &steady) == ETIMEDOUT);
	CHECK(pthread_rwlock_timedwrlock(&rwlock, &soon) == ETIMEDOUT);
	CHECK(pthread_rwlock_clockrdlock(&rwlock, CLOCK_MONOTONIC, &steady) == ETIMEDOUT);
	CHECK(sem_timedwait(&sem, &soon) == -1 && errno == ETIMEDOUT);
	CHECK(sem_clockwait(&sem, CLOCK_MONOTONIC, &steady) == -1 && errno == ETIMEDOUT);
	CHECK(pthread_mutex_lock(&guard) == 0);
	CHECK(pthread_cond_timedwait(&cond, &guard, &soon) == ETIMEDOUT);
	CHECK(pthread_cond_clockwait(&cond, &guard, CLOCK_MONOTONIC, &steady) == ETIMEDOUT);
	CHECK(pthread_mutex_unlock(&guard) == 0);
	CHECK(mtx_lock(&c11_mutex) == thrd_success);
	CHECK(mtx_timedlock(&c11_mutex, &soon) == thrd_timedout);
	CHECK(cnd_timedwait(&c11_cond, &c11_mutex, &soon) == thrd_timedout);
}

static void timeouts(void)
{
	set_up(1, 0);
	CHECK(pthread_mutex_lock(&mutex) == 0);
	CHECK(pthread_rwlock_wrlock(&rwlock) == 0);
	run_threads(1, time_out_on_each);
}

/* Far more short waits than are sampled, from two lines. */
static void short_waits(void)
{
	const struct timespec past = {.tv_sec = 1};

	CHECK(pthread_mutex_lock(&mutex) == 0);
	for (int i = 0; i < 10000; i++) {
		CHECK(pthread_mutex_timedlock(&mutex, &past) == ETIMEDOUT); /* site: first */
		CHECK(pthread_mutex_timedlock(&mutex, &past) == ETIMEDOUT); /* site: second */
	}
}

static void take_turns(void)
{
	for (int i = 0; i < 1000; i++)
		pthread_barrier_wait(&barrier);
}

/* Enough waits for the threads to get parts of their own. */
static void many_waits(void)
{
	set_up(4, 0);
	run_threads(4, take_turns);
}

static void unlock_for_another(void)
{
	CHECK(pthread_mutex_unlock(&mutex) == 0);
}

static void holds(void)
{
	struct timespec soon = in_ms(CLOCK_REALTIME, 2);

	/* The inner unlock must not end the outer hold. */
	CHECK(pthread_mutex_lock(&recursive) == 0);
	lock_times(&recursive, 1);
	sleep_ms(10);
	CHECK(pthread_mutex_unlock(&recursive) == 0);

	/* A condition wait ends the hold. */
	CHECK(pthread_mutex_lock(&guard) == 0);
	CHECK(pthread_cond_timedwait(&cond, &guard, &soon) == ETIMEDOUT);

	/* A hold that another thread ends is no sample. */
	CHECK(pthread_mutex_lock(&mutex) == 0);
	run_threads(1, unlock_for_another);
}

const struct scenario counting_scenarios[] = {
	{"crowd", crowd},
	{"tries-and-errors", tries_and_errors},
	{"one-wait-each", one_wait_each},
	{"timeouts", timeouts},
	{"short-waits", short_waits},
	{"holds", holds},
	{"many-waits", many_waits},
	{NULL, NULL},
};
