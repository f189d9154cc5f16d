// SPDX-License-Identifier: LGPL-2.1-or-later
/* mutex.c - what each type of mutex returns, and who may unlock it. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <limits.h>
#include <ucontext.h>

CASE_FOR(excludes, ALL, PRIVATE_KINDS)
{
	struct lock lock;

	lock_init(&lock, variant());
	check_excludes(&lock);
	OK(lock_destroy(&lock));
}

CASE_FOR(try_fails_only_while_held, ALL, PRIVATE_KINDS)
{
	struct lock *lock = held_lock();

	EQUAL(in_thread(lock_try, lock), EBUSY);
	OK(lock_release(lock));
	OK(in_thread(lock_try, lock));
	EQUAL(lock_try(lock), EBUSY);
}

CASE_FOR(try_takes_a_free_lock_past_waiters, NOT_FAIR, MUTEX_TYPES " sem")
{
	struct lock *lock = held_lock();
	struct task *waiter = spawn_blocked(lock_pass, lock);

	freeze(waiter);
	OK(lock_release(lock));
	OK(lock_try(lock));
	thaw();
	OK(lock_release(lock));
	OK(join(waiter));
}

CASE(static_initialisers_keep_their_type, ALL)
{
	static struct lock locks[] = {
		{.mutex = PTHREAD_MUTEX_INITIALIZER},
		{.mutex = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP},
		{.mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP},
		{.mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP},
	};
	static const int relock_results[] = {ETIMEDOUT, ETIMEDOUT, 0, EDEADLK};

	for (int i = 0; i < LENGTH(locks); i++) {
		check_excludes(&locks[i]);
		OK(lock_take(&locks[i]));
		EQUAL(lock_time_out(&locks[i]), relock_results[i]);
	}
}

static int take_twice(void *lock)
{
	OK(lock_take(lock));
	return lock_take(lock);
}

CASE_FOR(relock_blocks, ALL, "default normal adaptive")
{
	struct lock *lock = held_lock();

	EQUAL(lock_try(lock), EBUSY);
	EQUAL(lock_time_out(lock), ETIMEDOUT);
	OK(lock_release(lock));

	struct task *relocker = spawn_blocked(take_twice, lock);

	OK(lock_release(lock));
	OK(join(relocker));
}

CASE_FOR(relock_is_refused, ALL, "errorcheck")
{
	struct lock *lock = held_lock();
	struct timespec invalid = {0, -1};

	EQUAL(lock_take(lock), EDEADLK);
	EQUAL(lock_timed(lock, invalid), EDEADLK);
	EQUAL(lock_clocked(lock, CLOCK_MONOTONIC, invalid), EDEADLK);
	EQUAL(lock_try(lock), EBUSY);
	OK(lock_release(lock));
}

CASE_FOR(relock_nests, ALL, "recursive")
{
	struct lock *lock = held_lock();
	struct timespec invalid = {0, -1};

	OK(lock_take(lock));
	OK(lock_try(lock));
	OK(lock_timed(lock, invalid));
	OK(lock_clocked(lock, CLOCK_MONOTONIC, invalid));
	for (int depth = 5; depth > 0; depth--) {
		EQUAL(in_thread(lock_try, lock), EBUSY);
		OK(lock_release(lock));
	}
	OK(in_thread(lock_try, lock));
}

CASE_FOR(depth_does_not_wrap, ALL, "recursive")
{
	struct lock *lock = held_lock();

	lock->mutex.__data.__count = UINT_MAX - 1; /* in place of four billion calls */
	OK(lock_take(lock));
	EQUAL(lock_take(lock), EAGAIN);
	EQUAL(lock_try(lock), EAGAIN);
	EQUAL(lock_time_out(lock), EAGAIN);
	OK(lock_release(lock));
	OK(lock_take(lock));
}

CASE_FOR(anyone_may_unlock, ALL, "default normal adaptive")
{
	struct lock *lock = held_lock();
	struct task *waiter = spawn_blocked(lock_pass, lock);

	OK(in_thread(lock_release, lock));
	OK(join(waiter));
	OK(lock_release(lock)); /* it is free already */
	check_excludes(lock);
}

CASE_FOR(only_the_owner_may_unlock, ALL, "recursive errorcheck")
{
	struct lock *lock = held_lock();

	EQUAL(in_thread(lock_release, lock), EPERM);
	EQUAL(in_thread(lock_try, lock), EBUSY);
	OK(lock_release(lock));
	EQUAL(lock_release(lock), EPERM);
	OK(in_thread(lock_take, lock));
	EQUAL(in_thread(lock_release, lock), EPERM); /* this thread reuses the dead owner's stack */
}

static ucontext_t fiber, carrier;
static struct lock *fiber_lock;

static void run_fiber(void)
{
	for (;;) {
		OK(lock_take(fiber_lock));
		OK(swapcontext(&fiber, &carrier));
		fiber_lock->guarded++;
		OK(lock_release(fiber_lock));
		OK(swapcontext(&fiber, &carrier));
	}
}

static int carry_fiber(void *unused)
{
	(void)unused;
	return swapcontext(&carrier, &fiber);
}

CASE_FOR(fiber_moves_between_threads_while_holding, ALL, "default adaptive")
{
	static char stack[256 * 1024];
	const long rounds = 20;

	fiber_lock = held_lock();
	OK(getcontext(&fiber));
	fiber.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof(stack)};
	makecontext(&fiber, run_fiber, 0);
	for (long round = 0; round < rounds; round++) {
		struct task *locker = spawn_blocked(carry_fiber, NULL);

		OK(lock_release(fiber_lock));
		OK(join(locker));

		struct task *rival = spawn_blocked(lock_pass, fiber_lock);

		OK(in_thread(carry_fiber, NULL));
		OK(join(rival));
		OK(lock_take(fiber_lock));
	}
	EQUAL(fiber_lock->guarded, 2 * rounds);
}

CASE_FOR(taken_before_the_first_thread, ALL, PRIVATE_KINDS)
{
	struct lock *lock = held_lock();
	struct task *waiter = spawn_blocked(lock_pass, lock);

	OK(lock_release(lock));
	OK(join(waiter));
}

CASE_FOR(destroy_refuses_a_held_mutex, ALL, MUTEX_TYPES)
{
	struct lock *lock = held_lock();

	EQUAL(lock_destroy(lock), EBUSY);
	OK(lock_release(lock));
	OK(lock_destroy(lock));
}

CASE_FOR(destroy_refuses_while_a_waiter_will_retake, ALL, MUTEX_TYPES)
{
	struct monitor *monitor = new_monitor(variant());
	struct task *waiter = spawn_blocked(monitor_take, monitor);

	EQUAL(lock_destroy(&monitor->lock), EBUSY);
	monitor_give(monitor, 1);
	OK(join(waiter));
	OK(lock_destroy(&monitor->lock));
}

CASE_FOR(destroy_refuses_after_a_surplus_unlock, ALL, "normal")
{
	struct lock *lock = held_lock();

	OK(lock_release(lock));
	OK(lock_release(lock));
	EQUAL(lock_destroy(lock), EBUSY);
}

CASE_FOR(destroyed_mutex_is_invalid, ALL, MUTEX_TYPES)
{
	struct lock lock;

	lock_init(&lock, variant());
	OK(lock_destroy(&lock));
	EQUAL(lock_take(&lock), EINVAL);
	EQUAL(lock_try(&lock), EINVAL);
	EQUAL(lock_time_out(&lock), EINVAL);
	EQUAL(lock_release(&lock), EINVAL);
	OK(lock_destroy(&lock));
	lock_init(&lock, variant());
	OK(lock_pass(&lock));
}

CASE_FOR(is_neither_robust_nor_ceilinged, ALL, MUTEX_TYPES)
{
	struct lock *lock = held_lock();
	int ceiling;

	EQUAL(pthread_mutex_consistent(&lock->mutex), EINVAL);
	EQUAL(pthread_mutex_getprioceiling(&lock->mutex, &ceiling), EINVAL);
	EQUAL(pthread_mutex_setprioceiling(&lock->mutex, 1, &ceiling), EINVAL);
	OK(lock_release(lock));
}
