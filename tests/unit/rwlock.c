/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rwlock.c - tests of the read-write lock's policies. */
#include "sync/rwlock.h"

#include "support.h"

#define THREADS 6
#define ROUNDS  1500

static struct aqs_rwlock rwlock;
static int left, right; /* equal whenever no writer is inside */
static _Atomic int readers_inside;

/* For a test that is run for both kinds, in both modes. */
static void set_up(int variant)
{
	aqs_fair_mode = variant % 2;
	aqs_rwlock_init(&rwlock, variant / 2 ? AQS_RWLOCK_PREFER_WRITER : 0);
}

static void unlock(void)
{
	REQUIRE(aqs_rwlock_unlock(&rwlock) == 0);
}

static void expect_unused(void)
{
	ck_assert_int_eq(aqs_rwlock_try_read(&rwlock), 0);
	unlock();
	ck_assert_int_eq(aqs_rwlock_try_write(&rwlock), 0);
	unlock();
	expect_idle(&rwlock.sync);
	expect_all_nodes_free();
}

static void write_once(int number)
{
	REQUIRE(aqs_rwlock_write(&rwlock, NULL) == 0);
	left++;
	if (number == 0)
		aqs_os_yield();
	right++;
	unlock();
}

START_TEST(readers_share_and_a_writer_does_not)
{
	set_up(_i);
	ck_assert_int_eq(aqs_rwlock_read(&rwlock, NULL), 0);
	ck_assert_int_eq(aqs_rwlock_try_read(&rwlock), 0);
	unlock();
	ck_assert_int_eq(aqs_rwlock_try_write(&rwlock), EBUSY);
	unlock();
	ck_assert_int_eq(aqs_rwlock_write(&rwlock, NULL), 0);
	ck_assert_int_eq(aqs_rwlock_try_read(&rwlock), EBUSY);
	ck_assert_int_eq(aqs_rwlock_read(&rwlock, NULL), EDEADLK);
	ck_assert_int_eq(aqs_rwlock_write(&rwlock, NULL), EDEADLK);
	unlock();
	expect_unused();
}
END_TEST

static void read_together(int number)
{
	(void)number;
	REQUIRE(aqs_rwlock_read(&rwlock, NULL) == 0);
	readers_inside++;
	while (readers_inside < THREADS)
		aqs_os_yield();
	unlock();
}

START_TEST(one_release_admits_a_run_of_readers)
{
	set_up(_i);
	ck_assert_int_eq(aqs_rwlock_write(&rwlock, NULL), 0);
	start_threads(THREADS, read_together);
	await_parked(AQS_QUEUED, THREADS);
	unlock();
	join_threads();
	expect_unused();
}
END_TEST

/* More levels than fair mode can list. */
START_TEST(a_reader_may_read_again_while_a_writer_waits)
{
	set_up(_i);
	ck_assert_int_eq(aqs_rwlock_read(&rwlock, NULL), 0);
	start_sleeper(write_once);
	for (int i = 0; i < 20; i++)
		ck_assert_int_eq(aqs_rwlock_read(&rwlock, NULL), 0);
	for (int i = 0; i < 20; i++)
		unlock();
	ck_assert_int_eq(left, 0);
	unlock();
	join_threads();
	expect_unused();
}
END_TEST

static void read_after_write(int number)
{
	(void)number;
	REQUIRE(aqs_rwlock_read(&rwlock, NULL) == 0);
	REQUIRE(left == 1);
	unlock();
}

START_TEST(a_waiting_writer_holds_new_readers_off)
{
	set_up(_i);
	ck_assert_int_eq(aqs_rwlock_read(&rwlock, NULL), 0);
	start_sleeper(write_once);
	start_sleeper(read_after_write);
	unlock();
	join_threads();
	expect_unused();
}
END_TEST

START_TEST(a_writer_that_times_out_holds_nobody_off)
{
	struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 3000);

	set_up(_i);
	ck_assert_int_eq(aqs_rwlock_read(&rwlock, NULL), 0);
	ck_assert_int_eq(aqs_rwlock_write(&rwlock, &deadline), ETIMEDOUT);
	ck_assert_int_eq(aqs_rwlock_try_read(&rwlock), 0);
	unlock();
	unlock();
	expect_unused();
}
END_TEST

static void contend(int number)
{
	for (int round = 0; round < ROUNDS; round++) {
		struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 50);

		if (round % 10 == 0)
			write_once(number);
		if (round % 7 == 0 && aqs_rwlock_write(&rwlock, &deadline) == 0)
			unlock();
		if (aqs_rwlock_read(&rwlock, number % 2 ? &deadline : NULL) == 0) {
			REQUIRE(left == right);
			unlock();
		}
	}
}

START_TEST(contended)
{
	set_up(_i);
	start_threads(THREADS, contend);
	join_threads();
	ck_assert_int_eq(left, THREADS * ROUNDS / 10);
	expect_unused();
}
END_TEST

void add_rwlock_tests(TCase *tests)
{
	tcase_add_loop_test(tests, readers_share_and_a_writer_does_not, 0, 4);
	tcase_add_loop_test(tests, one_release_admits_a_run_of_readers, 0, 4);
	add_in_both_modes(tests, a_reader_may_read_again_while_a_writer_waits);
	/* All but the default kind in fast mode. */
	tcase_add_loop_test(tests, a_waiting_writer_holds_new_readers_off, 1, 4);
	tcase_add_loop_test(tests, a_writer_that_times_out_holds_nobody_off, 0, 4);
	tcase_add_loop_test(tests, contended, 0, 4);
}
