/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* shim.c - src/sync as a contender, entered as preload/entry enters it in fast mode. */
#include "../../bench/bench.h"
#include "core/process.h"
#include "locks.h"
#include "sync/barrier.h"
#include "sync/cond.h"
#include "sync/mutex.h"
#include "sync/rwlock.h"
#include "sync/sem.h"

/* Stands in for the id in glibc's thread structure. */
static AQS_THREAD_LOCAL uint32_t tid;

void lock_start_up(void)
{
	aqs_os_set_clock_reader(clock_gettime);
	aqs_identity();
	aqs_os_count_cpus();
	aqs_tid_offset = (char *)&tid - (char *)__builtin_thread_pointer();
}

void lock_enter_thread(void)
{
	tid = aqs_os_tid();
}

static void lock(void *mutex)
{
	if (!aqs_mutex_lock_fast(mutex))
		MUST(aqs_mutex_lock_slow(mutex, NULL));
}

static void unlock(void *mutex)
{
	if (!aqs_mutex_unlock_fast(mutex))
		MUST(aqs_mutex_unlock_slow(mutex));
}

static void cond_wait(void *cond, void *mutex)
{
	struct aqs_guard guard;
	struct aqs_request reacquire;

	aqs_mutex_guard(mutex, &guard, &reacquire);
	MUST(aqs_cond_wait(cond, &guard, NULL));
}

static void cond_signal(void *cond)
{
	if (aqs_cond_may_have_waiters(cond))
		aqs_cond_signal(cond);
}

static void cond_broadcast(void *cond)
{
	if (aqs_cond_may_have_waiters(cond))
		aqs_cond_broadcast(cond);
}

static void semaphore_init(void *sem, unsigned value)
{
	MUST(aqs_sem_init(sem, value));
}

static void semaphore_wait(void *sem)
{
	if (!aqs_sem_wait_fast(sem))
		MUST(aqs_sem_wait_slow(sem, NULL));
}

static void semaphore_post(void *sem)
{
	if (!aqs_sem_post_fast(sem))
		MUST(aqs_sem_post(sem));
}

static void read_lock(void *rwlock)
{
	MUST(aqs_rwlock_read(rwlock, NULL));
}

static void write_lock(void *rwlock)
{
	MUST(aqs_rwlock_write(rwlock, NULL));
}

static void release(void *rwlock)
{
	MUST(aqs_rwlock_unlock(rwlock));
}

static void barrier_init(void *barrier, unsigned count)
{
	MUST(aqs_barrier_init(barrier, count));
}

static int barrier_wait(void *barrier)
{
	return aqs_barrier_wait(barrier);
}

const struct contender shim_contender = {
	lock,           unlock,         cond_wait,      cond_signal, cond_broadcast,
	semaphore_init, semaphore_wait, semaphore_post, read_lock,   write_lock,
	release,        barrier_init,   barrier_wait,
};
