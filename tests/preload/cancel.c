// SPDX-License-Identifier: LGPL-2.1-or-later
/* cancel.c - which calls are cancellation points, and what a cancelled call leaves behind. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <gnu/libc-version.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>

static void cancel_self(void)
{
	OK(pthread_cancel(pthread_self()));
}

/* The wait that the variant names, on a semaphore. */
static int wait_for_token(void *lock)
{
	if (variant_is("timedwait"))
		return lock_timed(lock, after_us(CLOCK_REALTIME, AN_HOUR));
	if (variant_is("clockwait"))
		return lock_clocked(lock, CLOCK_MONOTONIC, after_us(CLOCK_MONOTONIC, AN_HOUR));
	return lock_take(lock);
}

CASE_FOR(cond_handler_runs_with_the_mutex, ALL, WAIT_FORMS)
{
	struct monitor *monitor = new_monitor("errorcheck");
	struct task *waiter = spawn_blocked(monitor_take, monitor);

	cancel(waiter);
	EQUAL(join(waiter), CANCELLED);
	check_ping_pong(monitor);
	OK(pthread_cond_destroy(&monitor->cond));
	OK(lock_destroy(&monitor->lock));
}

CASE_FOR(cond_waiter_queues_for_a_held_mutex, ALL, MUTEX_TYPES)
{
	struct monitor *monitor = new_monitor(variant());
	struct task *waiter = spawn_blocked(monitor_take, monitor);

	OK(lock_take(&monitor->lock));
	cancel(waiter);
	await_blocked(waiter);
	OK(lock_release(&monitor->lock));
	EQUAL(join(waiter), CANCELLED);
	OK(lock_destroy(&monitor->lock));
}

static int take_with_cancel_pending(void *monitor)
{
	cancel_self();
	return monitor_take(monitor);
}

CASE_FOR(pending_fires_in_cond, ALL, WAIT_FORMS)
{
	EQUAL(in_thread(take_with_cancel_pending, new_monitor("errorcheck")), CANCELLED);
}

static int expire_with_cancel_pending(void *argument)
{
	struct monitor *monitor = argument;
	struct timespec deadline = {variant_is("negative") ? -1 : 1, 0};

	OK(lock_take(&monitor->lock));
	cancel_self();
	return pthread_cond_timedwait(&monitor->cond, &monitor->lock.mutex, &deadline);
}

CASE_FOR(pending_and_cond_deadline, ALL, "past negative")
{
	struct monitor *monitor = new_monitor("default");

	EQUAL(in_thread(expire_with_cancel_pending, monitor),
	      variant_is("negative") ? ETIMEDOUT : CANCELLED);
	EQUAL(lock_try(&monitor->lock), EBUSY);
}

CASE_FOR(sem_waiter_takes_no_token, ALL, WAIT_FORMS)
{
	struct lock lock;

	lock_init(&lock, "sem");
	OK(lock_take(&lock));
	struct task *waiter = spawn_blocked(wait_for_token, &lock);

	cancel(waiter);
	EQUAL(join(waiter), CANCELLED);
	OK(lock_release(&lock));
	OK(lock_take(&lock));
	EQUAL(lock_try(&lock), EBUSY);
}

static int wait_with_cancel_pending(void *lock)
{
	cancel_self();
	return wait_for_token(lock);
}

CASE_FOR(pending_and_a_token_at_hand, ALL, WAIT_FORMS)
{
	struct lock lock;

	lock_init(&lock, "sem");
	EQUAL(in_thread(wait_with_cancel_pending, &lock), variant_is("clockwait") ? 0 : CANCELLED);
	EQUAL(lock_try(&lock), variant_is("clockwait") ? EBUSY : 0);
	EQUAL(in_thread(wait_with_cancel_pending, &lock), CANCELLED);
}

static int use_with_cancel_pending(void *argument)
{
	struct lock *lock = argument;
	pthread_cond_t cond = PTHREAD_COND_INITIALIZER;

	cancel_self();
	if (lock->family != SEM)
		EQUAL(lock_time_out(lock), ETIMEDOUT);
	EQUAL(lock_try(lock), EBUSY);
	OK(pthread_cond_signal(&cond));
	OK(pthread_cond_broadcast(&cond));
	OK(pthread_cond_destroy(&cond));
	return lock->family == SEM ? lock_release(lock) : 0;
}

CASE_FOR(pending_does_not_fire_elsewhere, ALL, EACH_FAMILY)
{
	OK(in_thread(use_with_cancel_pending, held_lock()));
}

CASE_FOR(blocked_lock_is_not_a_point, ALL, "default rwlock mtx")
{
	struct lock *lock = held_lock();
	struct task *waiters[] = {spawn_blocked(lock_pass, lock),
				  spawn_blocked(lock_pass_timed, lock)};

	for (int i = 0; i < LENGTH(waiters); i++) {
		cancel(waiters[i]);
		await_blocked(waiters[i]);
	}
	OK(lock_release(lock));
	for (int i = 0; i < LENGTH(waiters); i++)
		join(waiters[i]);
	EQUAL(lock->guarded, LENGTH(waiters));
}

static int take_uncancellably(void *monitor)
{
	int type;

	OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL));
	OK(monitor_take(monitor));
	OK(pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &type));
	EQUAL(type, PTHREAD_CANCEL_DEFERRED);
	return 0;
}

CASE(wait_respects_and_keeps_the_settings, ALL)
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiter = spawn_blocked(take_uncancellably, monitor);

	cancel(waiter);
	await_blocked(waiter);
	monitor_give(monitor, 1);
	OK(join(waiter));
}

static int pass_asynchronously(void *lock)
{
	// NOLINTNEXTLINE(cert-pos47-c,concurrency-thread-canceltype-asynchronous): the subject
	OK(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL));
	return lock_pass(lock);
}

CASE_FOR(asynchronous_inside_lock_strands_nobody, ALL, "default errorcheck sem")
{
	struct lock *lock = held_lock();
	struct task *victim = spawn_blocked(pass_asynchronously, lock);
	struct task *behind = spawn_blocked(lock_pass, lock);

	cancel(victim);
	EQUAL(join(victim), CANCELLED);
	OK(lock_release(lock));
	OK(join(behind));
	check_excludes(lock);
}

static atomic_bool shielded;

static int wait_then_work_shielded(void *argument)
{
	struct monitor *monitor = argument;

	OK(variant_is("sem") ? lock_take(&monitor->lock) : monitor_take(monitor));
	OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL));
	shielded = true;
	nap_us(100);
	shielded = false;
	return 0;
}

/* The canceller sees the thread asleep, but its signal arrives after the wait has returned. */
CASE_FOR(late_signal_spares_a_disabled_section, CORE, "cond sem")
{
	for (long round = 0; racing(round); round++) {
		struct monitor *monitor = new_monitor(variant_is("sem") ? "sem" : "default");
		struct task *waiter;

		if (variant_is("sem")) {
			OK(lock_take(&monitor->lock));
			waiter = spawn_blocked(wait_then_work_shielded, monitor);
			OK(lock_release(&monitor->lock));
		} else {
			waiter = spawn_blocked(wait_then_work_shielded, monitor);
			monitor_give(monitor, 1);
		}
		for (struct timespec until = after_us(CLOCK_MONOTONIC, random_below(40));
		     !has_passed(CLOCK_MONOTONIC, until);)
			;
		cancel(waiter);
		join(waiter);
		CHECK(!shielded);
	}
}

static atomic_bool handler_began, handler_may_end, handler_ended;

static void work_without_a_cancellation_point(int signal_number)
{
	(void)signal_number;
	handler_began = true;
	while (!handler_may_end)
		sched_yield();
	handler_ended = true;
}

CASE_FOR(deferred_lets_a_handler_finish, ALL, "cond sem")
{
	if (strverscmp(gnu_get_libc_version(), "2.41") < 0)
		skip("needs glibc 2.41, before which a sleeping thread is cancelled "
		     "asynchronously");
	struct task *waiter = variant_is("sem")
				      ? spawn_blocked(lock_take, held_lock())
				      : spawn_blocked(monitor_take, new_monitor("default"));

	/* Under SA_RESTART glibc would go back to sleep, with the request unseen. */
	on_signal(SIGUSR1, work_without_a_cancellation_point, 0);
	send_signal(waiter, SIGUSR1);
	AWAIT(handler_began);
	cancel(waiter);
	nap_us(10 * MILLISECOND);
	handler_may_end = true;
	EQUAL(join(waiter), CANCELLED);
	CHECK(handler_ended);
}
