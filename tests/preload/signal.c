// SPDX-License-Identifier: LGPL-2.1-or-later
/* signal.c - signal handlers that interrupt, post, linger or never return. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>

static struct lock tokens;

static void start_with_no_token(void)
{
	lock_init(&tokens, "sem");
	OK(lock_take(&tokens));
}

static void interrupt_both_ways(struct task *task)
{
	interrupt(task, 0);
	await_blocked(task);
	interrupt(task, SA_RESTART);
	await_blocked(task);
}

CASE_FOR(lock_never_gives_eintr, ALL, "default errorcheck rwlock mtx")
{
	struct lock *lock = held_lock();
	struct task *waiters[] = {spawn_blocked(lock_pass, lock),
				  spawn_blocked(lock_pass_timed, lock)};

	interrupt_both_ways(waiters[0]);
	interrupt_both_ways(waiters[1]);
	OK(lock_release(lock));
	join_all(waiters, LENGTH(waiters));
}

CASE_FOR(cond_never_gives_eintr, ALL, WAIT_FORMS)
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiter = spawn_blocked(monitor_take, monitor);

	interrupt_both_ways(waiter);
	monitor_give(monitor, 1);
	OK(join(waiter));
}

CASE_FOR(sem_wait_restarts_only_if_asked, ALL, "sem")
{
	struct lock *lock = held_lock();
	struct task *waiter = spawn_blocked(lock_take, lock);

	interrupt(waiter, SA_RESTART);
	await_blocked(waiter);
	interrupt(waiter, 0);
	EQUAL(join(waiter), EINTR);
	OK(lock_release(lock));
	check_excludes(lock);
}

static int wait_an_hour_monotonic(void *lock)
{
	return lock_clocked(lock, CLOCK_MONOTONIC, after_us(CLOCK_MONOTONIC, AN_HOUR));
}

CASE_FOR(timed_sem_wait_never_restarts, ALL, "timedwait clockwait")
{
	static const int flags[] = {0, SA_RESTART};

	start_with_no_token();
	for (int i = 0; i < LENGTH(flags); i++) {
		struct task *waiter = spawn_blocked(
			variant_is("timedwait") ? lock_pass_timed : wait_an_hour_monotonic,
			&tokens);

		interrupt(waiter, flags[i]);
		EQUAL(join(waiter), EINTR);
	}
}

static atomic_long posted, taken;

static void post_token(int signal_number)
{
	(void)signal_number;
	check_equal(sem_post(&tokens.sem), 0);
	posted++;
}

CASE_FOR(handler_posts_to_its_own_waiter, ALL, "restart interrupt")
{
	bool restart = variant_is("restart");

	start_with_no_token();
	on_signal(SIGUSR1, post_token, restart ? SA_RESTART : 0);
	struct task *waiter = spawn_blocked(lock_take, &tokens);

	send_signal(waiter, SIGUSR1);
	EQUAL(join(waiter), restart ? 0 : EINTR);
	EQUAL(lock_try(&tokens), restart ? EBUSY : 0);
}

static atomic_bool stopping;

static int use_every_sem_call(void *unused)
{
	(void)unused;
	while (!stopping) {
		int error;

		switch (random_below(5)) {
		case 0:
			post_token(0);
			continue;
		case 1:
			OK(sem_getvalue(&tokens.sem, &error));
			continue;
		case 2:
			error = lock_try(&tokens);
			break;
		case 3:
			error = lock_timed(&tokens, after_us(CLOCK_REALTIME, random_below(20)));
			break;
		default:
			error = lock_take(&tokens);
		}
		CHECK(error == 0 || error == EBUSY || error == ETIMEDOUT || error == EINTR);
		taken += error == 0;
	}
	return 0;
}

CASE_FOR(handler_posts_inside_any_sem_call, ALL, "restart interrupt")
{
	struct task *users[3];
	int left;

	start_with_no_token();
	on_signal(SIGUSR1, post_token, variant_is("restart") ? SA_RESTART : 0);
	spawn_all(users, LENGTH(users), use_every_sem_call, NULL);
	for (long round = 0; racing(round); round++) {
		send_signal(users[random_below(LENGTH(users))], SIGUSR1);
		jitter_us(10);
	}
	stopping = true;
	for (int i = 0; i < LENGTH(users); i++)
		post_token(0);
	join_all(users, LENGTH(users));
	OK(sem_getvalue(&tokens.sem, &left));
	EQUAL(left, posted - taken);
}

static int hammer_until_stopped(void *lock)
{
	while (!stopping)
		OK(lock_pass(lock));
	return 0;
}

CASE_FOR(handler_posts_inside_another_lock, ALL, "default rwlock")
{
	struct task *hammers[3];
	struct lock lock;

	start_with_no_token();
	lock_init(&lock, variant());
	on_signal(SIGUSR1, post_token, 0);
	spawn_all(hammers, LENGTH(hammers), hammer_until_stopped, &lock);
	for (long round = 0; racing(round); round++) {
		send_signal(hammers[round % LENGTH(hammers)], SIGUSR1);
		OK(lock_take(&tokens));
	}
	stopping = true;
	join_all(hammers, LENGTH(hammers));
}

static void wait_for_token(int signal_number)
{
	(void)signal_number;
	posted++;
	check_equal(sem_wait(&tokens.sem), 0);
}

/* Not async-signal-safe by the book, yet it is how several runtimes suspend their threads. */
CASE_FOR(handler_waits_while_its_thread_is_queued, ALL, "default sem")
{
	struct lock *lock = held_lock();

	start_with_no_token();
	on_signal(SIGUSR1, wait_for_token, SA_RESTART);
	struct task *waiter = spawn_blocked(lock_pass, lock);

	send_signal(waiter, SIGUSR1);
	AWAIT(posted);
	await_blocked(waiter);
	OK(lock_release(lock));
	OK(lock_release(&tokens));
	OK(join(waiter));
}

CASE_FOR(frozen_waiter_stalls_nobody, NOT_FAIR, EACH_FAMILY)
{
	struct lock *lock = held_lock();
	struct task *first = spawn_blocked(lock_pass, lock);
	struct task *others[3];

	spawn_all_blocked(others, LENGTH(others), lock_pass, lock);
	nap_us(10 * MILLISECOND); /* long enough for the first to count as starved */
	freeze(first);
	OK(lock_release(lock));
	join_all(others, LENGTH(others));
	check_excludes(lock);
	thaw();
	OK(join(first));
}

/* Here the waiter has already been woken and lost, so it has the best claim to the lock. */
CASE_FOR(frozen_starved_waiter_stalls_nobody, NOT_FAIR, "default sem")
{
	for (long round = 0; racing(round); round++) {
		struct lock *lock = held_lock();
		struct task *first = spawn_blocked(lock_pass, lock);

		for (long losses = 0; losses <= round % 3 && lock->guarded == 0; losses++) {
			nap_us(2 * MILLISECOND);
			OK(lock_release(lock));
			OK(lock_take(lock));
		}
		bool still_waiting = lock->guarded == 0;

		if (still_waiting) {
			await_blocked(first);
			freeze(first);
		}
		struct task *second = spawn_blocked(lock_pass, lock);

		OK(lock_release(lock));
		OK(join(second));
		if (still_waiting)
			thaw();
		OK(join(first));
	}
}

CASE(frozen_cond_waiter_stalls_nobody, NOT_FAIR)
{
	struct monitor *monitor = new_monitor("default");
	struct task *first = spawn_blocked(monitor_take, monitor);
	struct task *others[3];

	spawn_all_blocked(others, LENGTH(others), monitor_take, monitor);
	freeze(first);
	monitor_give(monitor, LENGTH(others) + 1);
	join_all(others, LENGTH(others));
	thaw();
	OK(join(first));
}

static sigjmp_buf escape;
static atomic_bool escaped;

static void jump_out(int signal_number)
{
	siglongjmp(escape, signal_number);
}

__attribute__((noinline)) static void overwrite_dead_frames(void)
{
	char frames[16384];

	explicit_bzero(frames, sizeof(frames));
}

static int wait_then_escape(void *lock)
{
	if (sigsetjmp(escape, 1) == 0)
		fail("sem_wait gave %d", lock_take(lock));
	overwrite_dead_frames();
	escaped = true;
	if (variant_is("then_wait_again"))
		return lock_pass(lock);
	AWAIT(stopping || variant_is("then_exit"));
	return 0;
}

CASE_FOR(siglongjmp_out_of_sem_wait, ALL, "then_wait_again then_exit then_idle")
{
	start_with_no_token();
	on_signal(SIGUSR1, jump_out, 0);
	struct task *jumper = spawn_blocked(wait_then_escape, &tokens);
	struct task *behind = spawn_blocked(lock_pass, &tokens);

	send_signal(jumper, SIGUSR1);
	AWAIT(escaped);
	OK(lock_release(&tokens));
	OK(join(behind));
	AWAIT(variant_is("then_idle") || has_returned(jumper));
	check_excludes(&tokens);
	stopping = true;
	OK(join(jumper));
	OK(lock_try(&tokens));
	EQUAL(lock_try(&tokens), EBUSY);
}
