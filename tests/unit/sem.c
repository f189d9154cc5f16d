/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sem.c - tests of the semaphore policy. */
#include "sync/sem.h"

#include <stdlib.h>

#include "support.h"

#define THREADS 6
#define ROUNDS  2000

static struct aqs_sem sem;
static int sections;

static void expect_value(int value)
{
	ck_assert_int_eq(aqs_sem_value(&sem), value);
	expect_idle(&sem.sync);
	expect_all_nodes_free();
}

START_TEST(permits_are_counted_up_to_the_limit)
{
	ck_assert_int_eq(aqs_sem_trywait(&sem), EAGAIN);
	ck_assert_int_eq(aqs_sem_init(&sem, (unsigned)AQS_SEM_MAX + 1), EINVAL);
	ck_assert_int_eq(aqs_sem_init(&sem, AQS_SEM_MAX), 0);
	ck_assert_int_eq(aqs_sem_post(&sem), EOVERFLOW);
	ck_assert_int_eq(aqs_sem_trywait(&sem), 0);
	ck_assert_int_eq(aqs_sem_wait(&sem, NULL), 0);
	ck_assert_int_eq(aqs_sem_post(&sem), 0);
	expect_value(AQS_SEM_MAX - 1);
}
END_TEST

START_TEST(a_timeout_takes_no_permit)
{
	struct aqs_deadline deadline = deadline_in(CLOCK_REALTIME, 3000);

	aqs_fair_mode = _i;
	ck_assert_int_eq(aqs_sem_wait(&sem, &deadline), ETIMEDOUT);
	ck_assert(aqs_os_deadline_passed(&deadline));
	ck_assert_int_eq(aqs_sem_post(&sem), 0);
	expect_value(1);
	ck_assert_int_eq(aqs_sem_wait(&sem, &deadline), 0);
}
END_TEST

static void take(int number)
{
	(void)number;
	REQUIRE(aqs_sem_wait(&sem, NULL) == 0);
}

START_TEST(a_burst_of_posts_reaches_every_sleeper)
{
	aqs_fair_mode = _i;
	start_threads(THREADS, take);
	await_parked(ON_LOCK, THREADS);
	for (int i = 0; i < THREADS + 2; i++)
		REQUIRE(aqs_sem_post(&sem) == 0);
	join_threads();
	expect_value(2);
}
END_TEST

static struct aqs_sem *_Atomic doomed;

static void post_to_doomed(int number)
{
	(void)number;
	REQUIRE(aqs_sem_post(doomed) == 0);
}

/* The sanitizers see a post that touches the semaphore too late. */
START_TEST(a_waiter_may_free_the_semaphore_at_once)
{
	aqs_fair_mode = _i;
	for (int round = 0; round < 100; round++) {
		doomed = calloc(1, sizeof(struct aqs_sem));
		REQUIRE(doomed);
		start_thread(post_to_doomed);
		REQUIRE(aqs_sem_wait(doomed, NULL) == 0);
		free(doomed);
		join_threads();
	}
	expect_all_nodes_free();
}
END_TEST

static void use_as_lock(int number)
{
	for (int round = 0; round < ROUNDS; round++) {
		struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 50);

		if (number % 2 ? aqs_sem_trywait(&sem) : aqs_sem_wait(&sem, &deadline))
			take(number);

		int before = sections;

		if (round % 64 == 0)
			aqs_os_yield();
		sections = before + 1;
		REQUIRE(aqs_sem_post(&sem) == 0);
	}
}

START_TEST(contended)
{
	aqs_fair_mode = _i;
	ck_assert_int_eq(aqs_sem_init(&sem, 1), 0);
	start_threads(THREADS, use_as_lock);
	join_threads();
	ck_assert_int_eq(sections, THREADS * ROUNDS);
	expect_value(1);
}
END_TEST

void add_sem_tests(TCase *tests)
{
	tcase_add_test(tests, permits_are_counted_up_to_the_limit);
	add_in_both_modes(tests, a_timeout_takes_no_permit);
	add_in_both_modes(tests, a_burst_of_posts_reaches_every_sleeper);
	add_in_both_modes(tests, a_waiter_may_free_the_semaphore_at_once);
	add_in_both_modes(tests, contended);
}
