// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * probe.c - finds out, from behaviour alone, whose code runs each family and in which order.
 *
 * glibc's waiters sleep on a word inside the object; the core's sleep on their own queue node.
 */
#include "probe.h"

#include "case.h"
#include "monitor.h"
#include "task.h"

static bool sleeps_outside(struct task *waiter, const void *object, size_t size)
{
	const char *word = futex_call_of(waiter).address;

	return word < (const char *)object || word >= (const char *)object + size;
}

bool lock_is_on_core(struct lock *lock)
{
	struct task *waiter = spawn_blocked(lock_pass, lock);
	bool on_core = sleeps_outside(waiter, lock, sizeof(*lock));

	OK(lock_release(lock));
	OK(join(waiter));
	return on_core;
}

bool lock_is_fair(struct lock *lock)
{
	struct task *waiter = spawn_blocked(lock_pass, lock);

	freeze(waiter);
	OK(lock_release(lock));
	bool barged = lock_time_out(lock) == 0;

	if (barged)
		OK(lock_release(lock));
	thaw();
	OK(join(waiter));
	return !barged;
}

bool cond_is_on_core(void)
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiter = spawn_blocked(monitor_take, monitor);
	bool on_core = sleeps_outside(waiter, monitor, sizeof(*monitor));

	monitor_give(monitor, 1);
	OK(join(waiter));
	return on_core;
}

static int wait_on_cnd(void *cnd)
{
	struct lock lock;

	lock_init(&lock, "mtx");
	OK(lock_take(&lock));
	EQUAL(cnd_wait(cnd, &lock.mtx), thrd_success);
	return lock_release(&lock);
}

bool cnd_is_on_core(void)
{
	cnd_t cnd;

	EQUAL(cnd_init(&cnd), thrd_success);
	struct task *waiter = spawn_blocked(wait_on_cnd, &cnd);
	bool on_core = sleeps_outside(waiter, &cnd, sizeof(cnd));

	EQUAL(cnd_signal(&cnd), thrd_success);
	OK(join(waiter));
	return on_core;
}

static int meet(void *barrier)
{
	return pthread_barrier_wait(barrier);
}

bool barrier_is_on_core(void)
{
	pthread_barrier_t barrier;

	OK(pthread_barrier_init(&barrier, NULL, 2));
	struct task *waiter = spawn_blocked(meet, &barrier);
	bool on_core = sleeps_outside(waiter, &barrier, sizeof(barrier));
	int result = meet(&barrier);

	EQUAL(result + join(waiter), PTHREAD_BARRIER_SERIAL_THREAD);
	return on_core;
}
