// SPDX-License-Identifier: LGPL-2.1-or-later
/* barrier.c - rounds, the serial thread, and what does not end a wait. */
#include "harness/case.h"
#include "harness/task.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
	ROUNDS = 500
};

static pthread_barrier_t barrier;
static int parties;
static atomic_int arrived[ROUNDS], serial[ROUNDS];

static bool is_serial(void)
{
	int result = pthread_barrier_wait(&barrier);

	CHECK(result == 0 || result == PTHREAD_BARRIER_SERIAL_THREAD);
	return result != 0;
}

CASE(count_has_limits, ALL)
{
	EQUAL(pthread_barrier_init(&barrier, NULL, 0), EINVAL);
	EQUAL(pthread_barrier_init(&barrier, NULL, INT_MAX), EINVAL);
	OK(pthread_barrier_init(&barrier, NULL, INT_MAX - 1));
	OK(pthread_barrier_destroy(&barrier));
}

static int meet_every_round(void *unused)
{
	(void)unused;
	for (int round = 0; round < ROUNDS; round++) {
		arrived[round]++;
		serial[round] += is_serial();
		EQUAL(arrived[round], parties);
	}
	return 0;
}

CASE_FOR(one_serial_thread_a_round, ALL, "1 2 3 16")
{
	parties = (int)strtol(variant(), NULL, 10);
	OK(pthread_barrier_init(&barrier, NULL, parties));
	in_threads(parties, meet_every_round, NULL);
	for (int round = 0; round < ROUNDS; round++)
		EQUAL(serial[round], 1);
	OK(pthread_barrier_destroy(&barrier));
}

static int meet_while_tickets_last(void *tickets)
{
	while (atomic_fetch_sub((atomic_int *)tickets, 1) > 0)
		serial[0] += is_serial();
	return 0;
}

CASE(more_threads_than_parties, ALL)
{
	atomic_int tickets = 3 * 10 * ROUNDS;

	OK(pthread_barrier_init(&barrier, NULL, 3));
	in_threads(7, meet_while_tickets_last, &tickets);
	EQUAL(serial[0], 10 * ROUNDS);
}

static int meet(void *unused)
{
	(void)unused;
	serial[0] += is_serial();
	arrived[0]++;
	return 0;
}

CASE(wait_is_neither_interrupted_nor_cancelled, ALL)
{
	OK(pthread_barrier_init(&barrier, NULL, 2));
	struct task *waiter = spawn_blocked(meet, NULL);

	interrupt(waiter, 0);
	cancel(waiter);
	await_blocked(waiter);
	OK(meet(NULL));
	join(waiter);
	EQUAL(arrived[0], 2);
	EQUAL(serial[0], 1);
}

CASE(frozen_waiter_stalls_nobody, NOT_FAIR)
{
	struct task *others[3];

	OK(pthread_barrier_init(&barrier, NULL, LENGTH(others) + 2));
	struct task *first = spawn_blocked(meet, NULL);

	spawn_all_blocked(others, LENGTH(others), meet, NULL);
	freeze(first);
	OK(meet(NULL));
	join_all(others, LENGTH(others));
	thaw();
	OK(join(first));
	EQUAL(serial[0], 1);
}
