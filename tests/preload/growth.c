// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * growth.c - memory grows with the number of blocked threads, and with nothing else.
 * The limit is on all that the process gains, which glibc's own few pages count against.
 * The longest runs are made in fast mode only; the modes share their memory management.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

enum {
	LIMIT_KB = 1000,
	MILLION = 1000000,
	QUEUED_TIMEOUTS_EACH = 10000
};

static long anonymous_kb(void)
{
	char text[4096];

	if (!read_proc(getpid(), "smaps_rollup", text, sizeof(text)))
		skip("needs /proc/PID/smaps_rollup");
	return number_after(text, "\nAnonymous:");
}

static void check_growth_since(long before_kb)
{
	long growth = anonymous_kb() - before_kb;

	if (growth >= LIMIT_KB)
		fail("grew by %ld kB", growth);
}

static struct monitor monitor;

static int time_out_often(void *count)
{
	int spacing = *(int *)count / QUEUED_TIMEOUTS_EACH;

	OK(prctl(PR_SET_TIMERSLACK, 1));
	for (int i = 0; i < *(int *)count; i++) {
		/* Some deadlines lie far enough ahead for the thread to join the queue and park. */
		struct timespec soon = after_us(CLOCK_REALTIME, i % spacing ? 0 : 30);

		if (variant_is("cond")) {
			OK(lock_take(&monitor.lock));
			EQUAL(pthread_cond_timedwait(&monitor.cond, &monitor.lock.mutex, &soon),
			      ETIMEDOUT);
			OK(lock_release(&monitor.lock));
		} else {
			EQUAL(lock_timed(&monitor.lock, soon), ETIMEDOUT);
		}
	}
	return 0;
}

/* They happen behind one patient waiter, so that no release or empty queue tidies up. */
CASE_FOR(timeouts, PLAIN | CORE, "default sem rwlock cond")
{
	enum {
		THREADS = 2
	};
	int each =
		mode_is(FAST) && variant_is("default") ? MILLION / THREADS : QUEUED_TIMEOUTS_EACH;
	long before = anonymous_kb();

	if (variant_is("cond")) {
		spawn_blocked(monitor_take, &monitor);
	} else {
		lock_init(&monitor.lock, variant());
		OK(lock_take(&monitor.lock));
		spawn_blocked(lock_pass, &monitor.lock);
	}
	in_threads(THREADS, time_out_often, &each);
	check_growth_since(before);
}

static int meet(void *barrier)
{
	OK(lock_pass(&monitor.lock));
	return pthread_barrier_wait(barrier) > 0;
}

CASE(short_lived_threads, PLAIN | CORE)
{
	enum {
		AT_ONCE = 10
	};
	int threads = mode_is(FAST) ? 100000 : 10000;
	pthread_barrier_t barrier; /* makes nine in ten block */
	long before = anonymous_kb();

	OK(pthread_barrier_init(&barrier, NULL, AT_ONCE));
	for (int i = 0; i < threads; i += AT_ONCE)
		in_threads(AT_ONCE, meet, &barrier);
	EQUAL(monitor.lock.guarded, threads);
	check_growth_since(before);
}

CASE(never_destroyed_mutexes, PLAIN | CORE)
{
	static pthread_mutex_t mutexes[MILLION];

	OK(prctl(PR_SET_TIMERSLACK, 1));
	OK(in_thread(lock_pass, &monitor.lock)); /* past any single-threaded short cut */
	for (int i = 0; i < MILLION; i++)
		*(volatile char *)&mutexes[i] = 0;
	long before = anonymous_kb();

	for (int i = 0; i < MILLION; i++) {
		OK(pthread_mutex_init(&mutexes[i], NULL));
		OK(pthread_mutex_lock(&mutexes[i]));
		if (i % 32 == 0) {
			struct timespec soon = after_us(CLOCK_REALTIME, 10);

			EQUAL(pthread_mutex_timedlock(&mutexes[i], &soon), ETIMEDOUT);
		}
		OK(pthread_mutex_unlock(&mutexes[i]));
	}
	check_growth_since(before);
}

CASE_FOR(no_limit_on_waiters, CORE, "default")
{
	static struct task *waiters[5000];
	struct lock *lock = held_lock();

	spawn_all(waiters, LENGTH(waiters), lock_pass, lock);
	for (int i = 0; i < LENGTH(waiters); i += 50)
		await_blocked(waiters[i]);
	OK(lock_release(lock));
	join_all(waiters, LENGTH(waiters));
	EQUAL(lock->guarded, LENGTH(waiters));
}
