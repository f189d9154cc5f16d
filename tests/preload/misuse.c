// SPDX-License-Identifier: LGPL-2.1-or-later
/* misuse.c - what POSIX forbids, programs do, and glibc survives. See also alone.c. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>

enum {
	WORKERS = 2,
	THREADS_EACH = 3
};

static int poll_for_lock(void *lock)
{
	int error;

	while ((error = lock_time_out(lock)) == ETIMEDOUT)
		continue;
	return error;
}

CASE(sem_initialised_under_timed_waiters, ALL)
{
	struct lock lock = {.family = SEM};
	struct task *waiters[2];

	for (long round = 0; racing(round); round++) {
		OK(sem_init(&lock.sem, 0, 0));
		spawn_all(waiters, LENGTH(waiters), poll_for_lock, &lock);
		nap_us(random_below(3 * MILLISECOND));
		OK(sem_init(&lock.sem, 0, 0));
		nap_us(random_below(3 * MILLISECOND));
		for (int i = 0; i < LENGTH(waiters); i++)
			OK(lock_release(&lock));
		join_all(waiters, LENGTH(waiters));
		EQUAL(lock_try(&lock), EBUSY);
	}
}

static int poll_for_token(void *argument)
{
	struct monitor *monitor = argument;

	OK(lock_take(&monitor->lock));
	monitor->entered++;
	while (monitor->tokens == 0) {
		struct timespec deadline = after_us(CLOCK_REALTIME, 20 * MILLISECOND);
		int error = pthread_cond_timedwait(&monitor->cond, &monitor->lock.mutex, &deadline);

		CHECK(error == 0 || error == ETIMEDOUT);
	}
	return lock_release(&monitor->lock);
}

static void initialise_again(pthread_cond_t *cond)
{
	if (variant_is("assigned"))
		*cond = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
	else
		OK(pthread_cond_init(cond, NULL));
}

CASE_FOR(cond_initialised_under_a_timed_waiter, ALL, "called assigned")
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiter = spawn(poll_for_token, monitor);

	monitor_await_entered(monitor, 1);
	initialise_again(&monitor->cond);
	monitor->tokens = 1;
	OK(lock_release(&monitor->lock));
	OK(join(waiter));
}

CASE_FOR(destroy_forgets_a_waiter_from_before_init, ALL, "called assigned")
{
	struct monitor *monitor = new_monitor("default");

	spawn_blocked(monitor_take, monitor);
	initialise_again(&monitor->cond);
	OK(pthread_cond_destroy(&monitor->cond));
}

/* Whether glibc's gets between two waits is a matter of luck. */
CASE(destroy_outlasts_one_wait_of_a_poller, CORE)
{
	struct monitor *monitor = new_monitor("default");

	spawn(poll_for_token, monitor);
	monitor_await_entered(monitor, 1);
	OK(lock_release(&monitor->lock));
	OK(pthread_cond_destroy(&monitor->cond));
}

CASE_FOR(copy_of_a_contended_lock_is_its_own, ALL, "default recursive errorcheck sem")
{
	struct lock *lock = held_lock();
	struct task *waiters[3];
	struct lock copy;

	spawn_all_blocked(waiters, LENGTH(waiters), lock_pass, lock);
	memcpy(&copy, lock, sizeof(copy));
	OK(lock_release(&copy));
	check_excludes(&copy);
	EQUAL(lock->guarded, 0);
	OK(lock_release(lock));
	join_all(waiters, LENGTH(waiters));
	check_excludes(&copy);
}

static struct {
	struct lock lock;
	atomic_long passes;
} * shared;

/* An untimed wait could last for ever: glibc's wake-ups stay within a process too. */
static int pass_when_possible(void *unused)
{
	(void)unused;
	for (long round = 0; racing(round); round++) {
		struct lock *lock = &shared->lock;

		if (round % 2 ? lock_try(lock) : lock_timed(lock, after_us(CLOCK_REALTIME, 200)))
			continue;
		long before = lock->guarded;

		jitter_us(5);
		lock->guarded = before + 1;
		shared->passes++;
		OK(lock_release(lock));
	}
	return 0;
}

static int run_worker(void *unused)
{
	in_threads(THREADS_EACH, pass_when_possible, unused);
	return 0;
}

CASE_FOR(threaded_workers_share_a_private_lock, ALL, "default errorcheck sem")
{
	pid_t workers[WORKERS];

	shared = map_page(MAP_SHARED);
	lock_init(&shared->lock, variant());
	for (int i = 0; i < WORKERS; i++)
		workers[i] = spawn_process(run_worker, NULL);
	for (int i = 0; i < WORKERS; i++)
		reap(workers[i]);
	CHECK(shared->passes > 0);
	EQUAL(shared->lock.guarded, shared->passes);
	check_excludes(&shared->lock);
}

/* The release cannot wake our sleeper, which must not make newcomers wait on a free lock. */
CASE_FOR(release_by_another_process_stops_no_newcomer, ALL, "default sem")
{
	struct lock *lock = map_page(MAP_SHARED);

	lock_init(lock, variant());
	OK(lock_take(lock));
	spawn_blocked(lock_pass, lock);
	reap(spawn_process(lock_release, lock));
	OK(lock_pass(lock));
}
