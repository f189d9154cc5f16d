/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* barrier.c - tests of the barrier policy. */
#include "sync/barrier.h"

#include <limits.h>
#include <stdlib.h>

#include "support.h"

#define THREADS 5
#define ROUNDS  500

static struct aqs_barrier barrier;
static struct aqs_barrier *doomed;
static int reached[2][THREADS];
static int serial[THREADS];

static void expect_rounds(int rounds)
{
	for (int i = 0; i < THREADS; i++)
		rounds -= serial[i];
	ck_assert_int_eq(rounds, 0);
	expect_idle(&barrier.sync);
	expect_all_nodes_free();
}

static void pass(int number)
{
	serial[number] += aqs_barrier_wait(&barrier);
}

START_TEST(counts_are_checked)
{
	ck_assert_int_eq(aqs_barrier_init(&barrier, 0), EINVAL);
	ck_assert_int_eq(aqs_barrier_init(&barrier, INT_MAX), EINVAL);
	ck_assert_int_eq(aqs_barrier_init(&barrier, 1), 0);
	pass(0);
	pass(0);
	expect_rounds(2);
}
END_TEST

START_TEST(a_late_thread_waits_for_the_next_round)
{
	aqs_fair_mode = _i;
	ck_assert_int_eq(aqs_barrier_init(&barrier, 2), 0);
	start_sleeper(pass);
	pass(3);
	start_sleeper(pass);
	pass(3);
	join_threads();
	expect_rounds(2);
}
END_TEST

static void keep_in_step(int number)
{
	for (int round = 1; round <= ROUNDS; round++) {
		reached[round % 2][number] = round;
		pass(number);
		for (int i = 0; i < THREADS; i++)
			REQUIRE(reached[round % 2][i] == round);
	}
}

START_TEST(contended)
{
	aqs_fair_mode = _i;
	ck_assert_int_eq(aqs_barrier_init(&barrier, THREADS), 0);
	start_threads(THREADS, keep_in_step);
	join_threads();
	expect_rounds(ROUNDS);
}
END_TEST

static void pass_and_free(int number)
{
	struct aqs_barrier *shared = doomed;

	aqs_barrier_wait(shared);
	if (number == 0) {
		aqs_barrier_destroy(shared);
		free(shared);
	}
}

/* The sanitizers see a waiter that touches the barrier too late. */
START_TEST(any_waiter_may_destroy_the_barrier_at_once)
{
	for (int round = 0; round < 50; round++) {
		doomed = malloc(sizeof(*doomed));
		REQUIRE(doomed && aqs_barrier_init(doomed, 3) == 0);
		start_threads(3, pass_and_free);
		join_threads();
	}
	expect_all_nodes_free();
}
END_TEST

void add_barrier_tests(TCase *tests)
{
	tcase_add_test(tests, counts_are_checked);
	add_in_both_modes(tests, a_late_thread_waits_for_the_next_round);
	add_in_both_modes(tests, contended);
	tcase_add_test(tests, any_waiter_may_destroy_the_barrier_at_once);
}
