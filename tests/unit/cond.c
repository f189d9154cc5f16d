/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cond.c - tests of the condition variable, and of transfer to its mutex. */
#include "sync/cond.h"

#include "support.h"
#include "sync/mutex.h"

#define WAITERS 4
#define ITEMS   1500
#define SLOTS   2

static struct aqs_mutex mutex;
static struct aqs_cond filled, emptied;

/* Under the mutex. */
static int items;
static int taken;
static int turns[WAITERS];
static uint64_t transfers;

static void lock(void)
{
	REQUIRE(aqs_mutex_lock(&mutex, NULL) == 0);
}

static void unlock(void)
{
	REQUIRE(aqs_mutex_unlock(&mutex) == 0);
}

static int wait_on(struct aqs_cond *cond, const struct aqs_deadline *deadline)
{
	struct aqs_guard guard;
	struct aqs_request request;

	aqs_mutex_guard(&mutex, &guard, &request);
	return aqs_cond_wait(cond, &guard, deadline);
}

static void expect_unused(void)
{
	aqs_cond_destroy(&filled);
	aqs_cond_destroy(&emptied);
	ck_assert_int_eq(aqs_mutex_destroy(&mutex), 0);
	expect_idle(&filled.sync);
	expect_idle(&emptied.sync);
	expect_idle(&mutex.sync);
	expect_all_nodes_free();
}

static void wait_once(int number)
{
	lock();
	REQUIRE(wait_on(&filled, NULL) == 0);
	REQUIRE(mutex.owner == aqs_tid());
	turns[number] = ++taken;
	transfers += aqs_self.transfers;
	unlock();
}

static void start_waiters(void)
{
	for (int i = 0; i < WAITERS; i++)
		start_sleeper(wait_once);
}

START_TEST(signalled_waiters_sleep_on_in_the_mutex_queue)
{
	aqs_fair_mode = _i;
	start_waiters();
	lock();
	aqs_cond_signal(&filled);
	ck_assert_int_eq(count_parked(ON_LOCK), 1);
	ck_assert_int_eq(count_parked(ON_CONDITION), WAITERS - 1);
	aqs_cond_broadcast(&filled);
	ck_assert_int_eq(count_parked(ON_LOCK), WAITERS);
	expect_idle(&filled.sync);
	unlock();
	join_threads();
	ck_assert_uint_eq(transfers, WAITERS);
	expect_unused();
}
END_TEST

static int count_taken(void)
{
	lock();

	int count = taken;

	unlock();
	return count;
}

START_TEST(signals_go_to_the_oldest_waiter)
{
	aqs_fair_mode = _i;
	start_waiters();
	for (int i = 1; i <= WAITERS; i++) {
		aqs_cond_signal(&filled);
		while (count_taken() < i)
			aqs_os_yield();
		ck_assert_int_eq(turns[i - 1], i);
	}
	join_threads();
	expect_unused();
}
END_TEST

START_TEST(a_signal_is_not_kept_for_a_later_wait)
{
	struct aqs_deadline deadline = deadline_in(CLOCK_REALTIME, 3000);

	aqs_fair_mode = _i;
	aqs_cond_signal(&filled);
	aqs_cond_broadcast(&filled);
	lock();
	ck_assert_int_eq(wait_on(&filled, &deadline), ETIMEDOUT);
	ck_assert(aqs_os_deadline_passed(&deadline));
	ck_assert_uint_eq(mutex.owner, aqs_tid());
	unlock();
	expect_unused();
}
END_TEST

START_TEST(waiting_without_the_mutex_is_refused)
{
	aqs_mutex_init(&mutex, AQS_MUTEX_ERRORCHECK);
	ck_assert_int_eq(wait_on(&filled, NULL), EPERM);
	expect_unused();
}
END_TEST

START_TEST(a_recursive_mutex_keeps_its_depth)
{
	struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 1000);

	aqs_mutex_init(&mutex, AQS_MUTEX_RECURSIVE);
	for (int i = 0; i < _i; i++)
		lock();
	ck_assert_int_eq(wait_on(&filled, &deadline), ETIMEDOUT);
	ck_assert_int_eq(mutex.depth, _i);
	for (int i = 0; i < _i; i++)
		unlock();
	expect_unused();
}
END_TEST

/* Signals after unlocking. */
static void produce(int number)
{
	(void)number;
	for (int i = 0; i < ITEMS; i++) {
		lock();
		while (items == SLOTS)
			REQUIRE(wait_on(&emptied, NULL) == 0);
		items++;
		unlock();
		aqs_cond_signal(&filled);
	}
}

/* Broadcasts before unlocking. Thread 0's waits are timed. */
static void consume(int number)
{
	for (int i = 0; i < ITEMS; i++) {
		lock();
		while (!items) {
			struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 30);
			int error = wait_on(&filled, number ? NULL : &deadline);

			REQUIRE(error == 0 || error == ETIMEDOUT);
		}
		items--;
		taken++;
		aqs_cond_broadcast(&emptied);
		unlock();
	}
}

START_TEST(contended)
{
	aqs_fair_mode = _i;
	start_threads(3, consume);
	start_threads(3, produce);
	join_threads();
	ck_assert_int_eq(items, 0);
	ck_assert_int_eq(taken, 3 * ITEMS);
	expect_unused();
}
END_TEST

void add_cond_tests(TCase *tests)
{
	add_in_both_modes(tests, signalled_waiters_sleep_on_in_the_mutex_queue);
	add_in_both_modes(tests, signals_go_to_the_oldest_waiter);
	add_in_both_modes(tests, a_signal_is_not_kept_for_a_later_wait);
	tcase_add_test(tests, waiting_without_the_mutex_is_refused);
	tcase_add_loop_test(tests, a_recursive_mutex_keeps_its_depth, 1, 3);
	add_in_both_modes(tests, contended);
}
