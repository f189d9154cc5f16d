// SPDX-License-Identifier: LGPL-2.1-or-later
/* order.c - who goes next: transfer to the mutex, strict FIFO, and bounded starvation. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>

enum {
	QUEUE_LENGTH = 8
};

static void check_transfer(int (*wake)(pthread_cond_t *), int count)
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiters[QUEUE_LENGTH];
	long switches[QUEUE_LENGTH];

	spawn_all_blocked(waiters, count, monitor_take, monitor);
	OK(lock_take(&monitor->lock));
	for (int i = 0; i < count; i++)
		switches[i] = switches_of(waiters[i]);
	monitor->tokens = count;
	OK(wake(&monitor->cond));
	nap_us(10 * MILLISECOND);
	for (int i = 0; i < count; i++) {
		await_blocked(waiters[i]);
		/* glibc wakes the waiter, only for it to block on the mutex. */
		if (mode_is(CORE))
			EQUAL(switches_of(waiters[i]), switches[i]);
		else
			CHECK(switches_of(waiters[i]) > switches[i]);
	}
	OK(lock_release(&monitor->lock));
	join_all(waiters, count);
}

CASE_FOR(signalled_waiter_sleeps_until_the_unlock, ALL, WAIT_FORMS)
{
	check_transfer(pthread_cond_signal, 1);
}

CASE_FOR(broadcast_waiters_sleep_until_the_unlock, ALL, WAIT_FORMS)
{
	check_transfer(pthread_cond_broadcast, QUEUE_LENGTH);
}

static atomic_int arrivals;

static int pass_in_turn(void *argument)
{
	struct lock *lock = argument;
	int place = arrivals++;

	OK(place % 2 ? lock_timed(lock, after_us(CLOCK_REALTIME, AN_HOUR)) : lock_take(lock));
	EQUAL(lock->guarded++, place);
	return lock_release(lock);
}

CASE_FOR(fair_lock_goes_by_arrival, FAIR, PRIVATE_KINDS)
{
	struct task *waiters[QUEUE_LENGTH];

	for (int round = 0; round < 5; round++) {
		struct lock *lock = held_lock();

		arrivals = 0;
		spawn_all_blocked(waiters, QUEUE_LENGTH - round % 2, pass_in_turn, lock);
		OK(lock_release(lock));
		OK(pass_in_turn(lock)); /* running already, and still last */
		join_all(waiters, QUEUE_LENGTH - round % 2);
	}
}

CASE_FOR(fair_lock_waits_for_a_frozen_head, FAIR, PRIVATE_KINDS)
{
	struct lock *lock = held_lock();
	struct task *first = spawn_blocked(pass_in_turn, lock);

	freeze(first);
	OK(lock_release(lock));
	EQUAL(lock_time_out(lock), ETIMEDOUT);
	struct task *second = spawn_blocked(pass_in_turn, lock);

	thaw();
	OK(join(first));
	OK(join(second));
}

static int take_in_turn(void *argument)
{
	struct monitor *monitor = argument;

	OK(lock_take(&monitor->lock));
	int place = arrivals++;

	OK(monitor_wait(monitor));
	EQUAL(monitor->lock.guarded++, place);
	return lock_release(&monitor->lock);
}

CASE_FOR(fair_cond_goes_by_arrival, FAIR, "signal broadcast")
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiters[QUEUE_LENGTH];

	spawn_all_blocked(waiters, QUEUE_LENGTH, take_in_turn, monitor);
	OK(lock_take(&monitor->lock));
	for (int i = 0; i < QUEUE_LENGTH; i++)
		OK((variant_is("signal") ? pthread_cond_signal
					 : pthread_cond_broadcast)(&monitor->cond));
	OK(lock_release(&monitor->lock));
	OK(pass_in_turn(&monitor->lock));
	join_all(waiters, QUEUE_LENGTH);
}

static int pass_without_preempting(void *lock)
{
	struct sched_param none = {0};

	OK(sched_setscheduler(0, SCHED_BATCH, &none));
	return lock_pass(lock);
}

/*
 * On one processor, a waiter that cannot preempt runs only while the greedy thread sleeps, which
 * that thread does only with the lock held. So the waiter gets in only if it is let in.
 */
CASE_FOR(greedy_thread_cannot_starve_a_waiter, CORE, EACH_FAMILY)
{
	enum {
		MOST_LOSSES = 50
	};

	pin_to_one_cpu();
	struct lock *lock = held_lock();
	struct task *waiter = spawn(pass_without_preempting, lock);

	for (int losses = 0; lock->guarded == 0; losses++) {
		CHECK(losses < MOST_LOSSES);
		await_blocked(waiter);
		nap_us(MILLISECOND);
		OK(lock_release(lock));
		OK(lock_take(lock));
	}
	OK(join(waiter));
}
