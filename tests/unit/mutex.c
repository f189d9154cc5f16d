/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* mutex.c - tests of the mutex policy. */
#include "sync/mutex.h"

#include "support.h"

#define THREADS 6
#define ROUNDS  2000

static struct aqs_mutex mutex;
static int sections;
static int turns[THREADS];

static void expect_unused(void)
{
	ck_assert_int_eq(aqs_mutex_destroy(&mutex), 0);
	expect_idle(&mutex.sync);
	expect_all_nodes_free();
}

START_TEST(zeroes_are_a_normal_mutex)
{
	ck_assert_int_eq(aqs_mutex_trylock(&mutex), 0);
	ck_assert_uint_eq(mutex.owner, aqs_tid());
	ck_assert_int_eq(aqs_mutex_trylock(&mutex), EBUSY);
	ck_assert_int_eq(aqs_mutex_destroy(&mutex), EBUSY);
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), 0);
	ck_assert_uint_eq(mutex.owner, 0);
	expect_unused();
}
END_TEST

static void be_refused(int number)
{
	(void)number;
	REQUIRE(aqs_mutex_unlock(&mutex) == EPERM);
	REQUIRE(aqs_mutex_trylock(&mutex) == EBUSY);
}

START_TEST(error_checking_knows_its_owner)
{
	aqs_mutex_init(&mutex, AQS_MUTEX_ERRORCHECK);
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), EPERM);
	ck_assert_int_eq(aqs_mutex_lock(&mutex, NULL), 0);
	ck_assert_int_eq(aqs_mutex_lock(&mutex, NULL), EDEADLK);
	start_thread(be_refused);
	join_threads();
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), 0);
	expect_unused();
}
END_TEST

START_TEST(recursion_is_counted_up_to_its_limit)
{
	aqs_mutex_init(&mutex, AQS_MUTEX_RECURSIVE);
	ck_assert_int_eq(aqs_mutex_lock(&mutex, NULL), 0);
	ck_assert_int_eq(aqs_mutex_trylock(&mutex), 0);
	ck_assert_uint_eq(mutex.depth, 2);
	mutex.depth = UINT32_MAX;
	ck_assert_int_eq(aqs_mutex_lock(&mutex, NULL), EAGAIN);
	mutex.depth = 2;
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), 0);
	start_thread(be_refused);
	join_threads();
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), 0);
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), EPERM);
	expect_unused();
}
END_TEST

START_TEST(a_bad_deadline_matters_only_to_a_wait)
{
	const struct aqs_deadline bad = {CLOCK_REALTIME, {1, -1}};

	ck_assert_int_eq(aqs_mutex_lock(&mutex, &bad), 0);
	ck_assert_int_eq(aqs_mutex_lock(&mutex, &bad), EINVAL);
}
END_TEST

static void take_turn(int number)
{
	REQUIRE(aqs_mutex_lock(&mutex, NULL) == 0);
	turns[number] = sections++;
	REQUIRE(aqs_mutex_unlock(&mutex) == 0);
}

START_TEST(fair_mode_serves_in_order_of_arrival)
{
	aqs_fair_mode = true;
	ck_assert_int_eq(aqs_mutex_lock(&mutex, NULL), 0);
	for (int i = 0; i < THREADS - 1; i++)
		start_sleeper(take_turn);
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), 0);
	take_turn(THREADS - 1);
	join_threads();
	for (int i = 0; i < THREADS; i++)
		ck_assert_int_eq(turns[i], i);
	expect_unused();
}
END_TEST

START_TEST(timeouts_behind_a_sleeper_do_not_pile_up)
{
	aqs_fair_mode = _i;
	ck_assert_int_eq(aqs_mutex_lock(&mutex, NULL), 0);
	start_sleeper(take_turn);
	for (int i = 0; i < 100; i++) {
		struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 300);

		REQUIRE(aqs_mutex_lock(&mutex, &deadline) == ETIMEDOUT);
		REQUIRE(aqs_os_deadline_passed(&deadline));
	}
	ck_assert_uint_eq(aqs_slots_carved, 2);
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), 0);
	join_threads();
	expect_unused();
}
END_TEST

static int lock_somehow(int way)
{
	struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 50);

	if (way == 0)
		return aqs_mutex_trylock(&mutex);
	return aqs_mutex_lock(&mutex, way == 1 ? &deadline : NULL);
}

static void contend(int number)
{
	for (int round = 0; round < ROUNDS; round++) {
		int error = lock_somehow((round + number) % 4);

		REQUIRE(error == 0 || error == EBUSY || error == ETIMEDOUT);
		REQUIRE(!error || aqs_mutex_lock(&mutex, NULL) == 0);

		int before = sections;

		if (round % 64 == 0)
			aqs_os_yield();
		sections = before + 1;
		REQUIRE(mutex.owner == aqs_tid());
		REQUIRE(aqs_mutex_unlock(&mutex) == 0);
	}
}

START_TEST(contended)
{
	aqs_fair_mode = _i % 2;
	aqs_mutex_init(&mutex, (uint32_t)_i / 2);
	start_threads(THREADS, contend);
	join_threads();
	ck_assert_int_eq(sections, THREADS * ROUNDS);
	expect_unused();
}
END_TEST

void add_mutex_tests(TCase *tests)
{
	tcase_add_test(tests, zeroes_are_a_normal_mutex);
	tcase_add_test(tests, error_checking_knows_its_owner);
	tcase_add_test(tests, recursion_is_counted_up_to_its_limit);
	tcase_add_test(tests, a_bad_deadline_matters_only_to_a_wait);
	tcase_add_test(tests, fair_mode_serves_in_order_of_arrival);
	add_in_both_modes(tests, timeouts_behind_a_sleeper_do_not_pile_up);
	tcase_add_loop_test(tests, contended, 0, 2 * (AQS_MUTEX_ERRORCHECK + 1));
}
