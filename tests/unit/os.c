/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* os.c - tests of the layer under the core: futexes, clocks, regions and thread ids. */
#include <setjmp.h>
#include <unistd.h>

#include "core/process.h"
#include "support.h"

static _Atomic uint32_t word;

START_TEST(wait_returns_if_the_word_differs)
{
	ck_assert_int_eq(aqs_os_futex_wait(&word, 1, NULL), 0);
	ck_assert(!aqs_os_futex_wake(&word));
}
END_TEST

START_TEST(wait_times_out_and_keeps_errno)
{
	struct aqs_deadline deadline = deadline_in(_i ? CLOCK_MONOTONIC : CLOCK_REALTIME, 2000);

	errno = EDOM;

	int error = aqs_os_futex_wait(&word, 0, &deadline);

	REQUIRE(errno == EDOM);
	ck_assert_int_eq(error, ETIMEDOUT);
	ck_assert(aqs_os_deadline_passed(&deadline));
}
END_TEST

static void sleep_on_word(int number)
{
	(void)number;
	while (!word)
		aqs_os_futex_wait(&word, 0, NULL);
}

START_TEST(wake_reports_a_sleeper)
{
	start_thread(sleep_on_word);
	while (!aqs_os_futex_wake(&word))
		aqs_os_yield();
	word = 1;
	aqs_os_futex_wake(&word);
	join_threads();
	ck_assert(!aqs_os_futex_wake(&word));
}
END_TEST

START_TEST(a_bell_is_a_semaphore_to_glibc)
{
	struct aqs_deadline deadline = deadline_in(_i ? CLOCK_MONOTONIC : CLOCK_REALTIME, 2000);
	struct aqs_bell bell = {.rung = 1};

	errno = EDOM;
	REQUIRE(aqs_os_await_bell(&bell, NULL) == 0 && !bell.rung);
	REQUIRE(aqs_os_await_bell(&bell, &deadline) == ETIMEDOUT && errno == EDOM);
	ck_assert(aqs_os_deadline_passed(&deadline));
}
END_TEST

START_TEST(deadlines_are_checked)
{
	struct aqs_deadline far = deadline_in(CLOCK_MONOTONIC, 3600000000L);

	ck_assert(aqs_deadline_valid(NULL) && aqs_deadline_valid(&far));
	ck_assert(!aqs_os_deadline_passed(NULL) && !aqs_os_deadline_passed(&far));
	ck_assert(!aqs_deadline_valid(&(struct aqs_deadline){CLOCK_REALTIME, {0, -1}}));
	ck_assert(!aqs_deadline_valid(&(struct aqs_deadline){CLOCK_REALTIME, {0, 1000000000}}));
	ck_assert(!aqs_deadline_valid(&(struct aqs_deadline){CLOCK_BOOTTIME, {0, 0}}));
}
END_TEST

static jmp_buf outside;
static int cleanups;

static void count_cleanup(void *counter)
{
	++*(int *)counter;
}

static __attribute__((noinline)) void run_region(bool jump)
{
	struct aqs_region region;

	aqs_os_region_enter(&region, count_cleanup, &cleanups);
	if (jump)
		longjmp(outside, 1);
	aqs_os_region_leave(&region);
}

START_TEST(a_region_is_cleaned_up_only_when_abandoned)
{
	run_region(false);
	ck_assert_int_eq(cleanups, 0);
	if (!setjmp(outside))
		run_region(true);
	ck_assert_int_eq(cleanups, 1);
}
END_TEST

static void check_tid(int number)
{
	(void)number;
	REQUIRE(aqs_tid() == (uint32_t)gettid());
}

START_TEST(each_thread_knows_its_id)
{
	check_tid(0);
	start_threads(2, check_tid);
	join_threads();
}
END_TEST

void add_os_tests(TCase *tests)
{
	tcase_add_test(tests, wait_returns_if_the_word_differs);
	tcase_add_loop_test(tests, wait_times_out_and_keeps_errno, 0, 2);
	tcase_add_test(tests, wake_reports_a_sleeper);
	tcase_add_loop_test(tests, a_bell_is_a_semaphore_to_glibc, 0, 2);
	tcase_add_test(tests, deadlines_are_checked);
	tcase_add_test(tests, a_region_is_cleaned_up_only_when_abandoned);
	tcase_add_test(tests, each_thread_knows_its_id);
}
