// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * realtime.c - SCHED_FIFO threads on one processor. A thread that spins or yields until one of
 * lower priority makes progress waits for ever there.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>

enum {
	LEVELS = 3
};

static void set_priority(int priority)
{
	struct sched_param param = {.sched_priority = priority};

	if (sched_setscheduler(0, SCHED_FIFO, &param) != 0)
		skip("needs the privilege to use SCHED_FIFO");
}

static struct monitor monitor;
static pthread_barrier_t barrier;
static atomic_int started;
static atomic_int finished;

static void use_cond(void)
{
	struct timespec soon = after_us(CLOCK_REALTIME, random_below(40));

	OK(pthread_cond_signal(&monitor.cond));
	OK(lock_take(&monitor.lock));
	OK(pthread_cond_broadcast(&monitor.cond));
	if (random_below(8) == 0)
		(void)pthread_cond_timedwait(&monitor.cond, &monitor.lock.mutex, &soon);
	OK(lock_release(&monitor.lock));
}

static void use_lock(void)
{
	struct lock *lock = &monitor.lock;

	if (lock_timed(lock, after_us(CLOCK_REALTIME, random_below(20))) == 0)
		OK(lock_release(lock));
	if (lock->family == RWLOCK) {
		OK(pthread_rwlock_rdlock(&lock->rwlock));
		OK(lock_release(lock));
	}
	OK(lock_take(lock));
	if (random_below(16) == 0)
		nap_us(1);
	OK(lock_release(lock));
}

/* The lowest is always busy. The others wake from timers, and so catch it at any instruction. */
static int work_at_own_level(void *unused)
{
	int priority = ++started;

	(void)unused;
	set_priority(priority);
	CHECK(pthread_barrier_wait(&barrier) <= 0);
	for (long round = 0; racing(round); round++) {
		if (priority > 1)
			nap_us(10 + random_below(60));
		(variant_is("cond") ? use_cond : use_lock)();
	}
	for (int round = 0; round < 100; round++)
		CHECK(pthread_barrier_wait(&barrier) <= 0);
	finished++;
	return 0;
}

static void race_levels(void)
{
	pin_to_one_cpu();
	lock_init(&monitor.lock, variant_is("cond") ? "default" : variant());
	OK(pthread_barrier_init(&barrier, NULL, LEVELS));
	in_threads(LEVELS, work_at_own_level, NULL);
	EQUAL(finished, LEVELS);
}

CASE_FOR(no_livelock, ALL, "default adaptive sem cond")
{
	race_levels();
}

/* glibc's read-write lock does spin, unbounded, on a thread in the middle of a hand-over. */
CASE_FOR(no_livelock_among_readers_and_writers, CORE, "rwlock prefer_writer")
{
	race_levels();
}

static int order[LEVELS];

static int pass_at_priority(void *priority)
{
	set_priority(*(int *)priority);
	OK(lock_take(&monitor.lock));
	order[monitor.lock.guarded++] = *(int *)priority;
	return lock_release(&monitor.lock);
}

/* A difference that the manual states: the core's queue does not know priorities. */
CASE_FOR(wake_order, ALL, "default sem inherit")
{
	static int arrivals[LEVELS] = {1, 3, 2};
	static const int by_priority[LEVELS] = {3, 2, 1};
	struct task *waiters[LEVELS];
	bool by_arrival = mode_is(CORE) && !variant_is("inherit");

	pin_to_one_cpu();
	lock_init(&monitor.lock, variant());
	OK(lock_take(&monitor.lock));
	for (int i = 0; i < LEVELS; i++)
		waiters[i] = spawn_blocked(pass_at_priority, &arrivals[i]);
	OK(lock_release(&monitor.lock));
	join_all(waiters, LEVELS);
	EQUAL(order[0], by_arrival ? arrivals[0] : by_priority[0]);
	for (int i = 1; i < LEVELS && !(by_arrival && mode_is(FAST)); i++)
		EQUAL(order[i], by_arrival ? arrivals[i] : by_priority[i]);
}
