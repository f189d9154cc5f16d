// SPDX-License-Identifier: LGPL-2.1-or-later
/* wakeup.c - races in which a wake-up could be lost or stolen. A loss shows as a hang. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>

enum {
	CONSUMERS = 3,
	PRODUCERS = 2,
	TOKENS_EACH = 60
};

static int consume(void *monitor)
{
	for (int i = 0; i < TOKENS_EACH * PRODUCERS; i++)
		OK(monitor_take(monitor));
	return 0;
}

static int produce_signalling_outside(void *argument)
{
	struct monitor *monitor = argument;

	for (int i = 0; i < TOKENS_EACH * CONSUMERS; i++) {
		OK(lock_take(&monitor->lock));
		monitor->tokens++;
		OK(lock_release(&monitor->lock));
		jitter_us(5);
		OK((variant_is("signal") ? pthread_cond_signal
					 : pthread_cond_broadcast)(&monitor->cond));
	}
	return 0;
}

CASE_FOR(signalling_without_the_mutex, ALL, "signal broadcast")
{
	struct monitor *monitor = new_monitor("default");
	struct task *consumers[CONSUMERS];

	for (long round = 0; racing(round); round++) {
		spawn_all(consumers, CONSUMERS, consume, monitor);
		in_threads(PRODUCERS, produce_signalling_outside, monitor);
		join_all(consumers, CONSUMERS);
		EQUAL(monitor->tokens, 0);
	}
}

static struct timespec deadline;

/* One that reports a timeout has not used the signal, and leaves the token alone. */
static int take_unless_late(void *argument)
{
	struct monitor *monitor = argument;

	OK(lock_take(&monitor->lock));
	monitor->entered++;
	deadline = after_us(CLOCK_REALTIME, 300);
	int error = pthread_cond_timedwait(&monitor->cond, &monitor->lock.mutex, &deadline);

	if (error == 0 && monitor->tokens > 0)
		monitor->tokens--;
	else
		error = ETIMEDOUT;
	OK(lock_release(&monitor->lock));
	return error;
}

/* The first waiter is about to leave. If it does so without the token, the second must get it. */
static void race_signal_against(task_body *leaver, bool by_cancel)
{
	struct monitor *monitor = new_monitor("errorcheck");

	for (long round = 0; racing(round); round++) {
		monitor->entered = 0;
		struct task *first = spawn(leaver, monitor);

		monitor_await_entered(monitor, 1);
		OK(lock_release(&monitor->lock));
		struct task *second = spawn(monitor_take, monitor);

		monitor_await_entered(monitor, 2);
		monitor->tokens = 1;
		bool cancel_first = by_cancel && round % 2;

		if (cancel_first)
			cancel(first);
		while (!by_cancel && !has_passed(CLOCK_REALTIME, deadline))
			continue;
		jitter_us(100); /* spans the kernel's timer slack */
		OK(pthread_cond_signal(&monitor->cond));
		if (by_cancel && !cancel_first)
			cancel(first);
		OK(lock_release(&monitor->lock));
		if (join(first) == 0)
			monitor_give(monitor, 1);
		OK(join(second));
		EQUAL(monitor->tokens, 0);
	}
}

CASE(timeout_passes_a_signal_on, ALL)
{
	race_signal_against(take_unless_late, false);
}

CASE_FOR(cancel_passes_a_signal_on, ALL, WAIT_FORMS)
{
	race_signal_against(monitor_take, true);
}

static int pass_unless_late(void *lock)
{
	int error = lock_timed(lock, deadline);

	return error ? error : lock_release(lock);
}

CASE_FOR(timeout_passes_a_release_on, ALL, "default sem rwlock prefer_writer")
{
	for (long round = 0; racing(round); round++) {
		struct lock *lock = held_lock();

		deadline = after_us(CLOCK_REALTIME, 400);
		struct task *first = spawn(pass_unless_late, lock);
		struct task *second = spawn(lock_pass, lock);

		nap_us(250);
		jitter_us(200);
		OK(lock_release(lock));
		int error = join(first);

		CHECK(error == 0 || error == ETIMEDOUT);
		OK(join(second));
		OK(lock_try(lock));
	}
}

/* glibc fails this: a waiter cancelled just after the kernel woke it takes the wake-up along. */
CASE_FOR(cancel_passes_a_post_on, CORE, "sem")
{
	for (long round = 0; racing(round); round++) {
		struct lock *lock = held_lock();
		struct task *first = spawn_blocked(lock_pass, lock);
		struct task *second = spawn_blocked(lock_pass, lock);

		if (round % 2)
			cancel(first);
		jitter_us(30);
		OK(lock_release(lock));
		if (round % 2 == 0)
			cancel(first);
		int result = join(first);

		CHECK(result == 0 || result == CANCELLED);
		OK(join(second));
		OK(lock_try(lock));
		EQUAL(lock_try(lock), EBUSY);
	}
}

static atomic_int posters_ready;

static int post_together(void *lock)
{
	posters_ready++;
	while (posters_ready % 2)
		sched_yield();
	return lock_release(lock);
}

CASE_FOR(two_posters_strand_neither_waiter, ALL, "sem")
{
	struct lock *lock = held_lock();
	struct task *waiters[2];

	for (long round = 0; racing(round); round++) {
		(round % 2 ? spawn_all : spawn_all_blocked)(waiters, 2, lock_take, lock);
		in_threads(2, post_together, lock);
		join_all(waiters, 2);
		EQUAL(lock_try(lock), EBUSY);
	}
}

CASE_FOR(timeouts_leave_the_queue_whole, ALL, EACH_FAMILY)
{
	struct lock *lock = held_lock();
	struct task *patient[3];

	for (int i = 0; i < LENGTH(patient); i++) {
		struct task *hasty = spawn(lock_time_out, lock);

		patient[i] = spawn_blocked(lock_pass, lock);
		EQUAL(join(hasty), ETIMEDOUT);
		EQUAL(in_thread(lock_time_out, lock), ETIMEDOUT);
	}
	OK(lock_release(lock));
	join_all(patient, LENGTH(patient));
}
