// SPDX-License-Identifier: LGPL-2.1-or-later
/* neighbour.c - the cases that neighbours.sh runs beside other preloads, and under a debugger. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct lock lock;

static void check_defined_by_neighbour(const char *name)
{
	const char *neighbour = getenv("AQS_NEIGHBOUR");
	Dl_info info;

	CHECK(dladdr(dlsym(RTLD_DEFAULT, name), &info));
	CHECK(neighbour && strcmp(info.dli_fname, neighbour) == 0);
}

/* Blocks change hands, so that they are freed by another thread than the one that got them. */
static int trade_blocks(void *unused)
{
	static void *blocks[64];

	(void)unused;
	for (int i = 0; i < 3000; i++) {
		void *block = malloc(1 + random_below(i % 16 ? 512 : 1 << 20));
		void **slot = &blocks[random_below(LENGTH(blocks))];

		CHECK(block);
		OK(lock_take(&lock));
		void *old = *slot;

		*slot = block;
		OK(lock_release(&lock));
		free(old);
	}
	return 0;
}

static int trade_in_threads(void *unused)
{
	in_threads(8, trade_blocks, unused);
	return 0;
}

CASE(allocate, BY_SCRIPT)
{
	check_defined_by_neighbour("malloc");
	OK(trade_in_threads(NULL));
	reap(spawn_process(trade_in_threads, NULL));
	check_ping_pong(new_monitor("default"));
}

static int use_without_allocating(void *argument)
{
	long (*calls)(void) = dlsym(RTLD_DEFAULT, "allocator_calls");
	struct monitor *monitor = argument;
	long before = calls();

	OK(lock_hammer(&lock));
	OK(monitor_take(monitor));
	EQUAL(calls(), before);
	return 0;
}

CASE(locks_never_allocate, BY_SCRIPT)
{
	static const char *const kinds[] = {"default", "sem", "rwlock", "mtx", "shared_sem"};
	struct monitor *monitor = new_monitor("default");
	struct task *users[8];

	check_defined_by_neighbour("allocator_calls");
	for (int i = 0; i < LENGTH(kinds); i++) {
		lock_init(&lock, kinds[i]);
		OK(lock_take(&lock));
		spawn_all_blocked(users, LENGTH(users), use_without_allocating, monitor);
		OK(lock_release(&lock));
		monitor_give(monitor, LENGTH(users));
		join_all(users, LENGTH(users));
	}
}

static int wait_in_false_time(struct monitor *monitor, long microseconds)
{
	struct timespec deadline = after_us(CLOCK_REALTIME, microseconds);
	int error;

	OK(lock_take(&monitor->lock));
	if (monitor->lock.family == SEM)
		error = lock_timed(&monitor->lock, deadline);
	else
		error = pthread_cond_timedwait(&monitor->cond, &monitor->lock.mutex, &deadline);
	CHECK(has_passed(CLOCK_REALTIME, deadline));
	OK(lock_release(&monitor->lock));
	return error;
}

/*
 * The deadline is AQS_FALSE_US ahead on the program's false clock. Unless that clock's offset and
 * rate are both followed, the wait ends early or takes hours.
 */
CASE_FOR(deadline_in_false_time, BY_SCRIPT, "default sem shared shared_sem")
{
	const char *microseconds = getenv("AQS_FALSE_US");
	static struct monitor monitor;

	check_defined_by_neighbour("clock_gettime");
	CHECK(microseconds);
	monitor_init(&monitor, variant(), variant_is("shared") ? "shared" : "default");
	EQUAL(wait_in_false_time(&monitor, strtol(microseconds, NULL, 10)), ETIMEDOUT);
}

/* Prints how often a wrapper of lock calls saw an untimed one, and a timed one. */
CASE_FOR(traced, BY_SCRIPT, "default shared")
{
	const atomic_long *locks = dlsym(RTLD_DEFAULT, "traced_locks");
	const atomic_long *timed_locks = dlsym(RTLD_DEFAULT, "traced_timed_locks");
	struct task *waiter;

	CHECK(locks && timed_locks);
	lock_init(&lock, variant());
	OK(lock_take(&lock));
	waiter = spawn_blocked(lock_pass_timed, &lock);
	OK(lock_release(&lock));
	OK(join(waiter));
	printf("%ld %ld\n", *locks, *timed_locks);
}

/* Nothing would have shifted this deadline under glibc, so nothing may now. */
CASE(deadline_in_true_time, BY_SCRIPT)
{
	struct timespec now;

	check_defined_by_neighbour("clock_gettime");
	CHECK(timespec_get(&now, TIME_UTC));
	lock_init(&lock, "sem");
	OK(lock_take(&lock));
	EQUAL(lock_timed(&lock, now), ETIMEDOUT);
}

CASE(contend_in_false_time, BY_SCRIPT)
{
	struct monitor *monitor = new_monitor("default");

	check_defined_by_neighbour("clock_gettime");
	check_excludes(&monitor->lock);
	check_ping_pong(monitor);
	OK(pthread_cond_destroy(&monitor->cond));
}

pthread_mutex_t *debugged_mutex;

CASE(stop_holding_a_mutex, BY_SCRIPT)
{
	lock_init(&lock, "recursive");
	debugged_mutex = &lock.mutex;
	OK(lock_take(&lock));
	OK(lock_take(&lock));
	spawn_blocked(lock_pass, &lock);
	printf("holder %d\n", gettid());
	OK(fflush(stdout));
	OK(raise(SIGTRAP));
}
