// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * fork.c - a child inherits objects with the parent's threads still queued on them. Those threads
 * do not exist there, and the child's new threads reuse their stacks.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
	GHOSTS = 3
};

static int release_and_pass(void *lock)
{
	OK(lock_release(lock));
	return lock_pass(lock);
}

static int release_and_contend(void *lock)
{
	OK(release_and_pass(lock));
	check_excludes(lock);
	return 0;
}

static int queue_behind_ghosts(void *lock)
{
	struct task *waiters[GHOSTS];

	spawn_all_blocked(waiters, GHOSTS, lock_pass, lock);
	EQUAL(in_thread(lock_time_out, lock), ETIMEDOUT);
	OK(lock_release(lock));
	join_all(waiters, GHOSTS);
	return 0;
}

static int fork_again(void *lock)
{
	spawn_blocked(lock_pass, lock);
	reap(spawn_process(release_and_contend, lock));
	return 0;
}

static int init_and_contend(void *lock)
{
	lock_init(lock, variant());
	check_excludes(lock);
	return 0;
}

static void fork_with_waiters(struct lock *lock, pid_t (*duplicate)(void), task_body *in_child)
{
	struct task *waiters[GHOSTS];

	spawn_all_blocked(waiters, GHOSTS, lock_pass, lock);
	pid_t child = duplicate();

	if (child == 0)
		_exit(in_child(lock));
	reap(child);
	OK(lock_release(lock));
	join_all(waiters, GHOSTS);
}

#define OWNERLESS_KINDS "default adaptive sem mtx"

CASE_FOR(lone_child_unlocks_and_relocks, ALL, OWNERLESS_KINDS)
{
	fork_with_waiters(held_lock(), fork, release_and_pass);
	fork_with_waiters(held_lock(), _Fork, release_and_pass);
}

CASE_FOR(child_unlocks_and_contends, ALL, OWNERLESS_KINDS)
{
	fork_with_waiters(held_lock(), fork, release_and_contend);
}

CASE_FOR(child_queues_before_it_unlocks, ALL, OWNERLESS_KINDS)
{
	fork_with_waiters(held_lock(), fork, queue_behind_ghosts);
}

CASE_FOR(grandchild_unlocks_and_contends, ALL, "default sem")
{
	fork_with_waiters(held_lock(), fork, fork_again);
}

CASE_FOR(child_initialises_a_held_lock, ALL, PRIVATE_KINDS)
{
	fork_with_waiters(held_lock(), fork, init_and_contend);
}

CASE_FOR(without_any_handler, ALL, "default sem")
{
	fork_with_waiters(held_lock(), _Fork, release_and_contend);
}

static pid_t raw_clone(void)
{
	return (pid_t)syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);
}

CASE_FOR(behind_the_back_of_libc, ALL, "default sem")
{
	fork_with_waiters(held_lock(), raw_clone, release_and_contend);
}

/* glibc hands the child's lock to a writer that is not there. */
CASE_FOR(child_unlocks_a_read_lock, CORE, "rwlock prefer_writer")
{
	struct lock lock;

	lock_init(&lock, variant());
	OK(pthread_rwlock_rdlock(&lock.rwlock));
	fork_with_waiters(&lock, fork, release_and_contend);
}

/* glibc takes the child, with its new thread id, for a reader. */
CASE_FOR(child_unlocks_a_write_lock, CORE, "rwlock prefer_writer")
{
	fork_with_waiters(held_lock(), fork, release_and_contend);
}

static int find_it_owned_by_another(void *lock)
{
	struct lock fresh;

	EQUAL(lock_release(lock), EPERM);
	EQUAL(lock_try(lock), EBUSY);
	lock_init(&fresh, variant());
	OK(lock_take(&fresh));
	EQUAL(fresh.mutex.__data.__owner, gettid());
	return 0;
}

CASE_FOR(lone_child_is_a_new_owner, ALL, "recursive errorcheck")
{
	fork_with_waiters(held_lock(), fork, find_it_owned_by_another);
}

CASE_FOR(lone_child_is_a_new_owner_without_any_handler, ALL, "recursive errorcheck")
{
	fork_with_waiters(held_lock(), _Fork, find_it_owned_by_another);
}

static struct monitor *monitor;

static int use_inherited_cond(void *unused)
{
	(void)unused;
	if (variant_is("destroy")) {
		OK(pthread_cond_destroy(&monitor->cond));
	} else if (variant_is("broadcast")) {
		OK(pthread_cond_broadcast(&monitor->cond));
	}
	if (variant_is("destroy") || variant_is("init"))
		cond_init(&monitor->cond, "default");
	OK(lock_release(&monitor->lock));

	struct task *waiter = spawn_blocked(monitor_take, monitor);

	monitor_give(monitor, 1);
	OK(join(waiter));
	check_ping_pong(monitor);
	return 0;
}

static void fork_with_cond_waiters(void)
{
	struct task *waiters[GHOSTS];

	monitor = new_monitor("default");
	spawn_all_blocked(waiters, GHOSTS, monitor_take, monitor);
	OK(lock_take(&monitor->lock));
	OK(pthread_cond_signal(&monitor->cond)); /* so that one waits for the mutex instead */
	reap(spawn_process(use_inherited_cond, NULL));
	OK(lock_release(&monitor->lock));
	monitor_give(monitor, GHOSTS);
	join_all(waiters, GHOSTS);
}

CASE_FOR(child_renews_a_cond, ALL, "init")
{
	fork_with_cond_waiters();
}

/* glibc waits for the missing threads, or gives them the signals. */
CASE_FOR(child_keeps_using_a_cond, CORE, "signal broadcast destroy")
{
	fork_with_cond_waiters();
}

static int meet(void *barrier)
{
	return pthread_barrier_wait(barrier) > 0;
}

static int renew_barrier(void *barrier)
{
	OK(pthread_barrier_init(barrier, NULL, GHOSTS));
	in_threads(GHOSTS, meet, barrier);
	return pthread_barrier_destroy(barrier);
}

/* A difference that the manual states: glibc counts the parent's waiter, and the core does not. */
static int complete_the_round(void *barrier)
{
	struct task *partner = mode_is(CORE) ? spawn_blocked(meet, barrier) : NULL;

	OK(meet(barrier));
	if (partner)
		OK(join(partner));
	in_threads(2, meet, barrier);
	return 0;
}

CASE_FOR(child_uses_a_barrier, ALL, "init wait")
{
	pthread_barrier_t barrier;

	OK(pthread_barrier_init(&barrier, NULL, 2));
	struct task *waiter = spawn_blocked(meet, &barrier);

	reap(spawn_process(variant_is("init") ? renew_barrier : complete_the_round, &barrier));
	OK(meet(&barrier));
	OK(join(waiter));
}

static struct lock busy;
static atomic_bool stopping;

static void take_busy(void)
{
	OK(lock_take(&busy));
}

static void release_busy(void)
{
	OK(lock_release(&busy));
}

static int churn(void *unused)
{
	(void)unused;
	while (!stopping) {
		if (lock_timed(&busy, after_us(CLOCK_REALTIME, random_below(200))) == 0) {
			jitter_us(20);
			release_busy();
		}
		OK(lock_pass(&busy));
	}
	return 0;
}

static int block_and_wake(void *unused)
{
	(void)unused;
	take_busy();
	struct task *waiter = spawn_blocked(lock_pass, &busy);

	release_busy();
	return join(waiter);
}

/* Here the fork can catch another thread anywhere inside a lock call. */
CASE_FOR(handlers_guard_a_busy_lock, ALL, "default sem")
{
	struct task *churners[4];

	lock_init(&busy, variant());
	OK(pthread_atfork(take_busy, release_busy, release_busy));
	spawn_all(churners, LENGTH(churners), churn, NULL);
	for (long round = 0; racing(round); round++)
		reap(spawn_process(block_and_wake, NULL));
	stopping = true;
	join_all(churners, LENGTH(churners));
}
