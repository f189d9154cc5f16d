// SPDX-License-Identifier: LGPL-2.1-or-later
/* deadline.c - invalid, past and far-off deadlines, and the clock that each call reads. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>

#define CLOCKED_KINDS MUTEX_TYPES " sem rwlock"

static const struct timespec too_many_ns = {1, 1000000000};
static const struct timespec negative_ns = {1, -1};
static const struct timespec negative = {-1, 0};
static const struct timespec negative_and_invalid = {-1, -1};
static const struct timespec past = {1, 0};
static const clockid_t unusable_clocks[] = {CLOCK_PROCESS_CPUTIME_ID, CLOCK_BOOTTIME,
					    CLOCK_REALTIME_COARSE, CLOCK_MONOTONIC_RAW, -1};

static struct timespec deadline;

/* The timed form and the clock form, on both clocks, must agree. */
static void check_lock(struct lock *lock, struct timespec when, int expected)
{
	static const clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC};

	EQUAL(lock_timed(lock, when), expected);
	for (int i = 0; i < LENGTH(clocks); i++) {
		if (expected == 0)
			OK(lock_release(lock));
		EQUAL(lock_clocked(lock, clocks[i], when), expected);
	}
	if (expected == 0)
		OK(lock_release(lock));
}

CASE_FOR(when_free, ALL, CLOCKED_KINDS)
{
	struct lock lock;

	lock_init(&lock, variant());
	int if_invalid = lock.family == MUTEX ? 0 : EINVAL;

	check_lock(&lock, too_many_ns, if_invalid);
	check_lock(&lock, negative_ns, if_invalid);
	check_lock(&lock, negative, 0);
	check_lock(&lock, past, 0);
	for (int i = 0; i < LENGTH(unusable_clocks); i++)
		EQUAL(lock_clocked(&lock, unusable_clocks[i], past), EINVAL);
	OK(lock_try(&lock));
}

static int check_while_held(void *argument)
{
	struct lock *lock = argument;

	check_lock(lock, too_many_ns, EINVAL);
	check_lock(lock, negative_ns, EINVAL);
	check_lock(lock, negative, ETIMEDOUT);
	check_lock(lock, past, ETIMEDOUT);
	return 0;
}

CASE_FOR(when_held, ALL, CLOCKED_KINDS)
{
	struct lock *lock = held_lock();

	OK(in_thread(check_while_held, lock));
	OK(lock_release(lock));
	OK(lock_try(lock));
}

static int check_negative_and_invalid(void *argument)
{
	struct lock *lock = argument;

	check_lock(lock, negative_and_invalid, lock->family == MUTEX ? ETIMEDOUT : EINVAL);
	return 0;
}

CASE_FOR(negative_and_invalid_at_once, ALL, "default sem rwlock")
{
	OK(in_thread(check_negative_and_invalid, held_lock()));
}

static int expire_on_each_clock(void *lock)
{
	EQUAL(lock_time_out(lock), ETIMEDOUT);
	for (clockid_t clock = CLOCK_REALTIME; clock <= CLOCK_MONOTONIC; clock++) {
		struct timespec soon = after_us(clock, 2 * MILLISECOND);

		EQUAL(lock_clocked(lock, clock, soon), ETIMEDOUT);
		CHECK(has_passed(clock, soon));
	}
	return 0;
}

CASE_FOR(expires_and_never_early, ALL, CLOCKED_KINDS)
{
	OK(in_thread(expire_on_each_clock, held_lock()));
}

static int pass_by_deadline(void *lock)
{
	OK(lock_timed(lock, deadline));
	return lock_release(lock);
}

static int wait_by_deadline(void *argument)
{
	struct monitor *monitor = argument;

	OK(lock_take(&monitor->lock));
	monitor->entered++;
	int error = pthread_cond_timedwait(&monitor->cond, &monitor->lock.mutex, &deadline);

	OK(lock_release(&monitor->lock));
	return error;
}

/* Blocks a thread until the deadline on the variant's object, inspects it, and lets it go. */
static void wait_and_inspect(void (*inspect)(struct task *))
{
	struct task *waiter;

	if (variant_is("cond")) {
		struct monitor *monitor = new_monitor("default");

		waiter = spawn_blocked(wait_by_deadline, monitor);
		inspect(waiter);
		monitor_give(monitor, 1);
	} else {
		struct lock *lock = held_lock();

		waiter = spawn_blocked(pass_by_deadline, lock);
		inspect(waiter);
		OK(lock_release(lock));
	}
	OK(join(waiter));
}

CASE_FOR(forever_does_not_overflow, ALL, EACH_FAMILY " cond")
{
	static const time_t far_off[] = {LONG_MAX, LONG_MAX / 1000000000 + 1, (time_t)1 << 55};

	for (int i = 0; i < LENGTH(far_off); i++) {
		deadline = (struct timespec){far_off[i], 999999999};
		wait_and_inspect(await_blocked);
	}
}

static void check_absolute_realtime(struct task *waiter)
{
	struct futex_call call = futex_call_of(waiter);

	EQUAL(call.operation & ~(unsigned long)FUTEX_PRIVATE_FLAG,
	      FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME);
	CHECK(call.timeout);
	EQUAL(call.timeout->tv_sec, deadline.tv_sec);
}

/* This is what makes a step of the clock count, which a test must not bring about. */
CASE_FOR(kernel_gets_the_absolute_time, ALL, EACH_FAMILY " cond")
{
	deadline = after_us(CLOCK_REALTIME, AN_HOUR);
	wait_and_inspect(check_absolute_realtime);
}

CASE_FOR(untimed_wait_sets_no_timer, ALL, EACH_FAMILY)
{
	CHECK(!futex_call_of(spawn_blocked(lock_take, held_lock())).timeout);
}

static void check_cond(struct monitor *monitor, struct timespec when, int expected)
{
	pthread_mutex_t *mutex = &monitor->lock.mutex;

	EQUAL(pthread_cond_timedwait(&monitor->cond, mutex, &when), expected);
	EQUAL(pthread_cond_clockwait(&monitor->cond, mutex, CLOCK_MONOTONIC, &when), expected);
	EQUAL(pthread_mutex_lock(mutex), EDEADLK);
}

CASE(cond_refusal_keeps_the_mutex, ALL)
{
	struct monitor *monitor = new_monitor("errorcheck");

	OK(lock_take(&monitor->lock));
	struct task *rival = spawn_blocked(lock_pass, &monitor->lock);

	check_cond(monitor, too_many_ns, EINVAL);
	check_cond(monitor, negative_ns, EINVAL);
	check_cond(monitor, negative_and_invalid, EINVAL);
	for (int i = 0; i < LENGTH(unusable_clocks); i++)
		EQUAL(pthread_cond_clockwait(&monitor->cond, &monitor->lock.mutex,
					     unusable_clocks[i], &past),
		      EINVAL);
	await_blocked(rival);
	EQUAL(monitor->lock.guarded, 0);
}

CASE_FOR(cond_past_deadline_releases_and_retakes, ALL, "past negative")
{
	struct monitor *monitor = new_monitor("errorcheck");

	OK(lock_take(&monitor->lock));
	struct task *rival = spawn_blocked(lock_pass, &monitor->lock);

	while (monitor->lock.guarded == 0)
		check_cond(monitor, variant_is("past") ? past : negative, ETIMEDOUT);
	OK(join(rival));
}

/* The clocks are decades apart: the wrong one ends the wait at once, or never. */
CASE_FOR(cond_clock_is_the_attribute_unless_given, ALL, "default monotonic")
{
	clockid_t own = variant_is("monotonic") ? CLOCK_MONOTONIC : CLOCK_REALTIME;
	clockid_t other = variant_is("monotonic") ? CLOCK_REALTIME : CLOCK_MONOTONIC;
	struct monitor monitor;

	monitor_init(&monitor, "default", variant());
	check_ping_pong(&monitor);
	deadline = after_us(own, 5 * MILLISECOND);
	EQUAL(wait_by_deadline(&monitor), ETIMEDOUT);
	CHECK(has_passed(own, deadline));

	OK(lock_take(&monitor.lock));
	deadline = after_us(other, 5 * MILLISECOND);
	EQUAL(pthread_cond_clockwait(&monitor.cond, &monitor.lock.mutex, other, &deadline),
	      ETIMEDOUT);
	CHECK(has_passed(other, deadline));
}

CASE_FOR(cond_retakes_the_mutex_without_a_deadline, ALL, "expired signalled")
{
	struct monitor *monitor = new_monitor("errorcheck");

	deadline = after_us(CLOCK_REALTIME, 20 * MILLISECOND);
	struct task *waiter = spawn(wait_by_deadline, monitor);

	monitor_await_entered(monitor, 1);
	if (variant_is("signalled"))
		OK(pthread_cond_signal(&monitor->cond));
	bool in_time = variant_is("signalled") && !has_passed(CLOCK_REALTIME, deadline);

	AWAIT(has_passed(CLOCK_REALTIME, deadline));
	nap_us(5 * MILLISECOND);
	OK(lock_release(&monitor->lock));

	/* The waiter's own unlock has shown that it held the mutex. */
	int error = join(waiter);

	CHECK(error == ETIMEDOUT ? !in_time : error == 0 && variant_is("signalled"));
}
