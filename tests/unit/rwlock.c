/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rwlock.c - tests of the read-write lock's policies. */
#include "sync/rwlock.h"

#include "support.h"
#include "sync/bias.h"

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
	await_parked(ON_LOCK, THREADS);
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

/* Readers in slots. */

static void do_nothing(int number)
{
	(void)number;
}

static void read_often(struct aqs_rwlock *which, unsigned times)
{
	while (times--)
		REQUIRE(aqs_rwlock_read(which, NULL) == 0 && aqs_rwlock_unlock(which) == 0);
}

static bool is_open(const struct aqs_rwlock *which)
{
	return which->door & AQS_DOOR_OPEN;
}

static void set_up_open(int variant)
{
	set_up(variant);
	start_thread(do_nothing);
	join_threads();
	read_often(&rwlock, AQS_BIAS_RUN + 1);
	ck_assert(is_open(&rwlock));
}

static unsigned slots_in_use(void)
{
	unsigned count = 0;

	for (unsigned row = 0; row < AQS_ROWS; row++)
		for (unsigned column = 0; column < AQS_ROW_SLOTS; column++)
			count += aqs_rows[row].slots[column] != 0;
	return count;
}

START_TEST(only_a_run_of_untimed_reads_opens_the_door)
{
	struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 0);

	set_up_open(_i);
	for (int round = 0; round < 10; round++) {
		write_once(1);
		read_often(&rwlock, AQS_BIAS_RUN - 1);
		ck_assert(!is_open(&rwlock));
	}
	for (int round = 0; round < 1000; round++) {
		REQUIRE(aqs_rwlock_try_read(&rwlock) == 0 &&
			aqs_rwlock_read(&rwlock, &deadline) == 0);
		unlock();
		unlock();
	}
	ck_assert(!is_open(&rwlock));
	read_often(&rwlock, 1);
	ck_assert(is_open(&rwlock));
}
END_TEST

START_TEST(a_full_row_overflows_into_the_count)
{
	set_up_open(_i);
	for (unsigned depth = 1; depth <= AQS_ROW_SLOTS + 3; depth++) {
		unsigned slots = depth < AQS_ROW_SLOTS ? depth : AQS_ROW_SLOTS;

		ck_assert_int_eq(aqs_rwlock_read(&rwlock, NULL), 0);
		ck_assert_uint_eq(slots_in_use(), slots);
		ck_assert_uint_eq(rwlock.sync.state / READER, depth - slots);
	}
	for (unsigned depth = AQS_ROW_SLOTS + 3; depth > 0; depth--) {
		ck_assert_int_eq(aqs_rwlock_try_write(&rwlock), EBUSY);
		unlock();
	}
	expect_unused();
}
END_TEST

static void keep_reading(int number)
{
	(void)number;
	REQUIRE(aqs_rwlock_read(&rwlock, NULL) == 0);
}

START_TEST(rows_are_dealt_round_and_a_displaced_thread_moves_on)
{
	set_up_open(0);
	for (unsigned i = 0; i < AQS_ROWS; i++) {
		start_thread(keep_reading);
		join_threads();
	}
	for (unsigned row = 0; row < AQS_ROWS; row++)
		ck_assert(aqs_rows[row].slots[0] && !aqs_rows[row].slots[1]);
	read_often(&rwlock, 1);
	ck_assert_ptr_eq(aqs_row_of(aqs_own_deal), &aqs_rows[1]);
	ck_assert_int_eq(aqs_rwlock_write(&rwlock, &(struct aqs_deadline){0}), ETIMEDOUT);
	ck_assert_uint_eq(rwlock.sync.state, AQS_ROWS * READER);
	ck_assert_uint_eq(slots_in_use(), 0);
}
END_TEST

/* The key is planted where no reader of this lock has been. */
START_TEST(a_writer_searches_only_the_groups_that_have_read)
{
	set_up_open(0);

	uint64_t own = aqs_own_deal;

	for (unsigned i = 1; i < AQS_ROWS; i++)
		aqs_deal_row();
	aqs_own_deal = own;
	for (unsigned row = AQS_ROWS / AQS_ROW_GROUPS; row < AQS_ROWS; row++)
		aqs_rows[row].slots[0] = aqs_bias_key(&rwlock, rwlock.door);
	ck_assert_int_eq(aqs_rwlock_try_write(&rwlock), 0);
}
END_TEST

START_TEST(slots_count_towards_the_limit_on_readers)
{
	set_up_open(0);
	keep_reading(0);
	rwlock.sync.state += READERS - 2 * READER;
	ck_assert_int_eq(aqs_rwlock_try_read(&rwlock), 0);
	ck_assert_int_eq(aqs_rwlock_read(&rwlock, NULL), EAGAIN);
	ck_assert_uint_eq(rwlock.sync.state, READERS);
}
END_TEST

/* Each round swaps a counted hold for one in a slot, so the writer wakes to find a reader. */
START_TEST(readers_stop_reopening_behind_a_writer)
{
	int rounds = 0;

	set_up_open(0);
	keep_reading(0);
	start_sleeper(write_once);
	for (; read_often(&rwlock, AQS_BIAS_RUN), is_open(&rwlock); rounds++) {
		ck_assert_int_lt(rounds, 2);
		keep_reading(0);

		/* The unlock of a thread with no row takes from the count. */
		uint64_t own = aqs_own_deal;

		aqs_own_deal = AQS_NO_DEAL;
		unlock();
		aqs_own_deal = own;
		while (rwlock.sync.state & SLOTTED)
			aqs_os_yield();
		await_parked(ON_LOCK, 1);
	}
	ck_assert_int_eq(rounds, 2);
	unlock();
	join_threads();
	expect_unused();
}
END_TEST

static void mostly_read(int number)
{
	for (int round = 0; round < ROUNDS / 10; round++) {
		struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 20);

		for (unsigned i = 0; i < 3 * AQS_BIAS_RUN; i++) {
			keep_reading(number);
			REQUIRE(left == right);
			unlock();
		}
		write_once(number);
		if ((number % 2 ? aqs_rwlock_write(&rwlock, &deadline)
				: aqs_rwlock_try_write(&rwlock)) == 0)
			unlock();
	}
}

START_TEST(read_mostly)
{
	set_up(_i);
	start_threads(THREADS, mostly_read);
	join_threads();
	ck_assert_int_eq(left, THREADS * ROUNDS / 10);
	ck_assert_uint_ne(rwlock.door, 0);
	ck_assert_uint_eq(slots_in_use(), 0);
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
	tcase_add_loop_test(tests, only_a_run_of_untimed_reads_opens_the_door, 0, 4);
	tcase_add_loop_test(tests, a_full_row_overflows_into_the_count, 0, 4);
	tcase_add_test(tests, rows_are_dealt_round_and_a_displaced_thread_moves_on);
	tcase_add_test(tests, a_writer_searches_only_the_groups_that_have_read);
	tcase_add_test(tests, slots_count_towards_the_limit_on_readers);
	tcase_add_test(tests, readers_stop_reopening_behind_a_writer);
	tcase_add_loop_test(tests, read_mostly, 0, 4);
}
