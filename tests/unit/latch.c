/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* latch.c - tests of the core through a policy that it was not written for: a count-down latch. */
#include "support.h"

#define COUNT   (UINT64_C(1) << AQS_POLICY_SHIFT)
#define WAITERS 6

static struct aqs_sync latch;
static int results[WAITERS];

static bool try_pass(uint64_t *state, enum aqs_mode mode)
{
	return mode == AQS_SHARED && *state < COUNT;
}

static int count_down(uint64_t *state)
{
	if (*state < COUNT)
		return ERANGE;
	*state -= COUNT;
	return 0;
}

static const struct aqs_policy policy = {.try_acquire = try_pass, .modes = AQS_SIGNAL_SHARED};

static int await_latch(const struct aqs_deadline *deadline)
{
	struct aqs_request request = {
		.sync = &latch, .policy = &policy, .mode = AQS_SHARED, .deadline = deadline};

	return aqs_acquire(&request);
}

static void pass(int number)
{
	(void)number;
	REQUIRE(await_latch(NULL) == 0);
}

START_TEST(the_last_count_releases_every_waiter)
{
	aqs_fair_mode = _i;
	latch.state = 2 * COUNT;
	start_threads(WAITERS, pass);
	await_parked(ON_LOCK, WAITERS);
	ck_assert_int_eq(aqs_release(&latch, &policy, count_down), 0);
	ck_assert_int_eq(count_parked(ON_LOCK), WAITERS);
	ck_assert(!aqs_try_acquire(&latch, &policy, AQS_SHARED));
	ck_assert_int_eq(aqs_release(&latch, &policy, count_down), 0);
	join_threads();
	ck_assert(aqs_try_acquire(&latch, &policy, AQS_SHARED));
	expect_idle(&latch);
	expect_all_nodes_free();
}
END_TEST

START_TEST(a_refused_release_changes_nothing)
{
	ck_assert_int_eq(aqs_release(&latch, &policy, count_down), ERANGE);
	ck_assert_uint_eq(latch.state, 0);
}
END_TEST

START_TEST(a_timeout_leaves_no_trace)
{
	struct aqs_deadline deadline = deadline_in(CLOCK_MONOTONIC, 5000);

	aqs_fair_mode = _i;
	latch.state = COUNT;
	ck_assert_int_eq(await_latch(&deadline), ETIMEDOUT);
	ck_assert(aqs_os_deadline_passed(&deadline));
	ck_assert_uint_eq(latch.state & ~AQS_SIGNALS, COUNT);
	expect_idle(&latch);
	expect_all_nodes_free();
}
END_TEST

static void report_and_pass(int number)
{
	results[number] = number + 1;
	REQUIRE(aqs_release(&latch, &policy, count_down) == 0);
	REQUIRE(await_latch(NULL) == 0);
	for (int i = 0; i < WAITERS; i++)
		REQUIRE(results[i] == i + 1);
}

START_TEST(passing_shows_what_every_releaser_wrote)
{
	aqs_fair_mode = _i;
	for (int round = 0; round < 30; round++) {
		for (int i = 0; i < WAITERS; i++)
			results[i] = 0;
		latch.state = WAITERS * COUNT;
		start_threads(WAITERS, report_and_pass);
		join_threads();
		expect_idle(&latch);
	}
}
END_TEST

void add_latch_tests(TCase *tests)
{
	add_in_both_modes(tests, the_last_count_releases_every_waiter);
	tcase_add_test(tests, a_refused_release_changes_nothing);
	add_in_both_modes(tests, a_timeout_leaves_no_trace);
	add_in_both_modes(tests, passing_shows_what_every_releaser_wrote);
}
