// SPDX-License-Identifier: LGPL-2.1-or-later
/* stopped.c - a thread that is stopped while it holds no lock delays nobody, wherever it is. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/stepping.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <sched.h>
#include <setjmp.h>
#include <stdatomic.h>

static struct lock lock, answers;

static void start_empty(struct lock *sem)
{
	lock_init(sem, "sem");
	OK(lock_take(sem));
}

static int wait_briefly(struct lock *any)
{
	return lock_timed(any, after_us(CLOCK_REALTIME, 100));
}

static int release_in_steps(void *any)
{
	start_stepping();
	int error = lock_release(any);

	stop_stepping();
	return error;
}

/* Long enough, even in steps, for the wait to begin. */
static struct timespec shortly(void)
{
	return after_us(CLOCK_REALTIME, 3 * MILLISECOND);
}

static int time_out_in_steps(void *any)
{
	struct timespec deadline = shortly();

	start_stepping();
	int error = lock_timed(any, deadline);

	stop_stepping();
	return error;
}

/* Whatever became of the subject's call, two posts are enough for two sleepers. */
static void serve_sleepers(struct task **sleepers)
{
	OK(lock_release(&lock));
	OK(lock_release(&lock));
	join_all(sleepers, 2);
	(void)lock_try(&lock);
	EQUAL(wait_briefly(&lock), ETIMEDOUT);
}

static void stop_a_poster(void)
{
	struct task *sleepers[2];

	start_empty(&lock);
	spawn_all_blocked(sleepers, LENGTH(sleepers), lock_take, &lock);
	struct task *poster = spawn_stopped(release_in_steps, &lock);

	serve_sleepers(sleepers);
	OK(resume(poster));
}

CASE(in_sem_post, ALL)
{
	at_each_instruction(stop_a_poster, stand_still);
}

static sigjmp_buf escape;

static void jump_out(void)
{
	siglongjmp(escape, 1);
}

static void abandon_a_call(void)
{
	static struct task *sleepers[2];

	start_empty(&lock);
	spawn_all_blocked(sleepers, LENGTH(sleepers), lock_take, &lock);
	if (sigsetjmp(escape, 1) == 0)
		fail("the call gave %d",
		     (variant_is("sem_post") ? release_in_steps : time_out_in_steps)(&lock));
	serve_sleepers(sleepers);
}

CASE_FOR(siglongjmp_out_of_a_post, ALL, "sem_post")
{
	at_each_instruction(abandon_a_call, jump_out);
}

/* After some such jumps, glibc's posts wake nobody. */
CASE_FOR(siglongjmp_out_of_a_wait, CORE, "sem_timedwait")
{
	at_each_instruction(abandon_a_call, jump_out);
}

static int answer_twice(void *unused)
{
	(void)unused;
	for (int i = 0; i < 2; i++) {
		OK(lock_take(&lock));
		OK(lock_release(&answers));
	}
	return 0;
}

static void ask_and_wait(void)
{
	OK(lock_release(&lock));
	OK(lock_take(&answers));
}

static void interrupt_a_question(void)
{
	start_empty(&lock);
	start_empty(&answers);
	struct task *server = spawn_blocked(answer_twice, NULL);

	OK(release_in_steps(&lock));
	OK(lock_take(&answers));
	OK(join(server));
}

CASE(handler_posts_and_awaits_the_answer, ALL)
{
	at_each_instruction(interrupt_a_question, ask_and_wait);
}

static void release_to_a_new_sleeper(struct lock *held)
{
	struct task *sleeper = spawn_blocked(lock_pass, held);

	OK(lock_release(held));
	OK(join(sleeper));
}

static struct task *first_sleeper;

static int unlock_under_a_sleeper(void *unused)
{
	(void)unused;
	OK(lock_take(&lock));
	first_sleeper = spawn_blocked(lock_pass, &lock);
	return release_in_steps(&lock);
}

/* The subject may owe the first sleeper its wake-up, which the next sleeper makes good. */
static void stop_an_unlocker(void)
{
	lock_init(&lock, variant());
	struct task *unlocker = spawn_stopped(unlock_under_a_sleeper, NULL);

	if (wait_briefly(&lock) == 0) {
		release_to_a_new_sleeper(&lock);
		AWAIT(has_returned(first_sleeper));
	}
	OK(resume(unlocker));
	OK(join(first_sleeper));
}

CASE_FOR(in_unlock, ALL, "default recursive")
{
	at_each_instruction(stop_an_unlocker, stand_still);
}

static void stop_a_waiter(void)
{
	struct lock *held = held_lock();
	struct task *waiter = spawn_stopped(time_out_in_steps, held);

	release_to_a_new_sleeper(held);
	OK(lock_take(held));
	EQUAL(resume(waiter), ETIMEDOUT);
	OK(lock_release(held));
}

CASE_FOR(in_a_timed_wait, NOT_FAIR, "default sem rwlock")
{
	at_each_instruction(stop_a_waiter, stand_still);
}

static int signal_in_steps(void *argument)
{
	struct monitor *monitor = argument;
	bool all = variant_is("broadcast");

	start_stepping();
	int error = (all ? pthread_cond_broadcast : pthread_cond_signal)(&monitor->cond);

	stop_stepping();
	return error;
}

/* glibc's signaller may hold up the whole condition. The core's holds up one waiter at most. */
static void stop_a_signaller(void)
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiters[2];

	spawn_all_blocked(waiters, LENGTH(waiters), monitor_take, monitor);
	OK(lock_take(&monitor->lock));
	monitor->tokens = LENGTH(waiters);
	struct task *signaller = spawn_stopped(signal_in_steps, monitor);

	release_to_a_new_sleeper(&monitor->lock);
	if (mode_is(CORE)) {
		monitor_give(monitor, 0);
		AWAIT(has_returned(waiters[0]) || has_returned(waiters[1]));
	}
	OK(resume(signaller));
	monitor_give(monitor, 0);
	join_all(waiters, LENGTH(waiters));
}

CASE_FOR(in_a_signal, NOT_FAIR, "signal broadcast")
{
	at_each_instruction(stop_a_signaller, stand_still);
}

static int time_out_on_cond_in_steps(void *argument)
{
	struct monitor *monitor = argument;
	struct timespec deadline = shortly();

	OK(lock_take(&monitor->lock));
	start_stepping();
	(void)pthread_cond_timedwait(&monitor->cond, &monitor->lock.mutex, &deadline);
	stop_stepping();
	return lock_release(&monitor->lock);
}

/* glibc's waiter gives up under the condition's internal lock. */
static void stop_a_cond_waiter(void)
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiter = spawn_stopped(time_out_on_cond_in_steps, monitor);

	if (lock_try(&monitor->lock) == 0) {
		OK(lock_release(&monitor->lock));
		struct task *other = spawn_blocked(monitor_take, monitor);

		monitor_give(monitor, 1);
		OK(join(other));
	}
	OK(resume(waiter));
}

CASE(in_a_cond_wait, FAST)
{
	at_each_instruction(stop_a_cond_waiter, stand_still);
}

/* The rest stop a busy thread by signal, as a collector does, and so run on any processor. */

static atomic_bool finishing;
static atomic_long posts, takes, attempts;

static int post_and_wait_for_taker(void *unused)
{
	(void)unused;
	while (!finishing) {
		posts++;
		OK(lock_release(&lock));
		while (takes < posts && !finishing)
			sched_yield();
	}
	return 0;
}

static int take_all(void *unused)
{
	(void)unused;
	while (!finishing) {
		takes += (variant_is("timed") ? wait_briefly(&lock) : lock_take(&lock)) == 0;
		attempts++;
	}
	return 0;
}

CASE_FOR(by_signal_while_posting, ALL, "untimed timed")
{
	start_empty(&lock);
	struct task *tasks[] = {spawn(post_and_wait_for_taker, NULL), spawn(take_all, NULL)};

	for (long round = 0; racing(round); round++) {
		jitter_us(50);
		freeze(tasks[0]);
		long attempts_before = attempts, takes_before = takes;

		AWAIT(attempts > attempts_before + 1 || variant_is("untimed"));
		posts++;
		OK(lock_release(&lock));
		AWAIT(takes > takes_before);
		thaw();
	}
	finishing = true;
	OK(lock_release(&lock));
	join_all(tasks, LENGTH(tasks));
}

static int pass_until_finished(void *any)
{
	while (!finishing)
		OK(lock_pass(any));
	return 0;
}

CASE_FOR(by_signal_while_contending, NOT_FAIR, "default sem")
{
	struct task *tasks[3];

	lock_init(&lock, variant());
	spawn_all(tasks, LENGTH(tasks), pass_until_finished, &lock);
	for (long round = 0; racing(round); round++) {
		jitter_us(50);
		freeze(tasks[0]);
		/* If the subject is the holder, this must still end. */
		if (wait_briefly(&lock) == 0)
			release_to_a_new_sleeper(&lock);
		thaw();
	}
	finishing = true;
	join_all(tasks, LENGTH(tasks));
}
