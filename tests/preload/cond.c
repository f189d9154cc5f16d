// SPDX-License-Identifier: LGPL-2.1-or-later
/* cond.c - what a condition wait does with its mutex, and whom a signal wakes. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>

CASE_FOR(ping_pong, ALL, WAIT_FORMS)
{
	check_ping_pong(new_monitor("default"));
}

CASE_FOR(works_with, ALL, MUTEX_TYPES)
{
	check_ping_pong(new_monitor(variant()));
}

CASE(static_initialiser, ALL)
{
	static struct monitor monitor = {.cond = PTHREAD_COND_INITIALIZER,
					 .lock.mutex = PTHREAD_MUTEX_INITIALIZER};

	check_ping_pong(&monitor);
}

CASE_FOR(broadcast_wakes_all, ALL, WAIT_FORMS)
{
	struct monitor *monitor = new_monitor("errorcheck");
	struct task *waiters[16];

	spawn_all_blocked(waiters, LENGTH(waiters), monitor_take, monitor);
	monitor_give(monitor, LENGTH(waiters));
	join_all(waiters, LENGTH(waiters));
}

CASE(signal_without_waiters_is_forgotten, ALL)
{
	struct monitor *monitor = new_monitor("default");

	OK(pthread_cond_signal(&monitor->cond));
	OK(pthread_cond_broadcast(&monitor->cond));
	EQUAL(monitor_time_out(monitor), ETIMEDOUT);
	OK(pthread_cond_destroy(&monitor->cond));
}

CASE_FOR(wait_needs_a_checked_mutex_held, ALL, "recursive errorcheck")
{
	struct monitor *monitor = new_monitor(variant());

	EQUAL(monitor_wait(monitor), EPERM);
	OK(in_thread(lock_take, &monitor->lock));
	EQUAL(monitor_wait(monitor), EPERM);
	OK(pthread_cond_destroy(&monitor->cond));
}

static int wait_once(void *monitor)
{
	return monitor_wait(monitor);
}

CASE_FOR(wait_takes_an_unheld_plain_mutex, ALL, "default adaptive")
{
	struct monitor *monitor = new_monitor(variant());
	struct task *waiter = spawn_blocked(wait_once, monitor);

	OK(pthread_cond_signal(&monitor->cond));
	OK(join(waiter));
	EQUAL(lock_try(&monitor->lock), EBUSY);
}

static int wait_two_deep(void *argument)
{
	struct monitor *monitor = argument;

	OK(lock_take(&monitor->lock));
	OK(lock_take(&monitor->lock));
	OK(monitor_wait(monitor));
	OK(lock_release(&monitor->lock));
	OK(lock_release(&monitor->lock));
	return lock_release(&monitor->lock);
}

CASE_FOR(wait_drops_one_level_of_recursion, ALL, WAIT_FORMS)
{
	struct monitor *monitor = new_monitor("recursive");
	struct task *waiter = spawn_blocked(wait_two_deep, monitor);

	EQUAL(lock_try(&monitor->lock), EBUSY);
	OK(pthread_cond_signal(&monitor->cond));
	EQUAL(join(waiter), EPERM);
	OK(lock_try(&monitor->lock));
}

CASE_FOR(signal_onto_a_free_mutex_wakes, ALL, "signal broadcast")
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiter = spawn_blocked(monitor_take, monitor);

	OK(lock_take(&monitor->lock));
	monitor->tokens = 1;
	OK(lock_release(&monitor->lock));
	OK((variant_is("signal") ? pthread_cond_signal : pthread_cond_broadcast)(&monitor->cond));
	OK(join(waiter));
}

static pthread_cond_t reused = PTHREAD_COND_INITIALIZER;

static int wait_on_reused(void *argument)
{
	struct lock *lock = argument;

	OK(lock_take(lock));
	while (lock->guarded == 0)
		OK(pthread_cond_wait(&reused, &lock->mutex));
	return lock_release(lock);
}

CASE(mutex_may_change_between_uses, ALL)
{
	static const char *const kinds[] = {"default", "errorcheck", "shared", "recursive"};
	struct lock locks[LENGTH(kinds)];

	for (int i = 0; i < LENGTH(kinds); i++) {
		lock_init(&locks[i], kinds[i]);
		struct task *waiter = spawn_blocked(wait_on_reused, &locks[i]);

		OK(lock_pass(&locks[i]));
		OK(pthread_cond_signal(&reused));
		OK(join(waiter));
		OK(lock_destroy(&locks[i]));
	}
}

CASE(signal_is_not_stolen_by_a_later_waiter, ALL)
{
	struct monitor *monitor = new_monitor("default");

	for (long round = 0; racing(round); round++) {
		struct task *earlier = spawn(monitor_take, monitor);

		monitor_await_entered(monitor, (int)round + 1);
		monitor->tokens = 1;
		OK(pthread_cond_signal(&monitor->cond));

		struct timespec soon = after_us(CLOCK_REALTIME, 100);
		int error = pthread_cond_timedwait(&monitor->cond, &monitor->lock.mutex, &soon);

		CHECK(error == 0 || error == ETIMEDOUT);
		OK(lock_release(&monitor->lock));
		OK(join(earlier));
	}
}
