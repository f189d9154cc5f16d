/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* node.c - tests of a node's phases and pins, with one thread in both roles where it can be. */
#include "support.h"

static const struct aqs_policy policy;
static struct aqs_sync sync;
static struct aqs_node *node;
static enum aqs_phase outcome;

static void prepare(enum aqs_phase phase)
{
	node = aqs_pool_get();
	aqs_node_aim(node, &(struct aqs_request){.sync = &sync});
	aqs_node_prepare(node, phase);
}

/* A wait whose deadline has passed. It leaves the node PARKED if it finds no outcome. */
static int look(void)
{
	const struct aqs_deadline past = {.clock = CLOCK_MONOTONIC};
	const struct aqs_request request = {.policy = &policy, .deadline = &past};

	return aqs_node_await(node, &request, NULL, &outcome);
}

START_TEST(an_outcome_waits_for_the_last_pin)
{
	prepare(AQS_CONDITION);
	ck_assert(aqs_node_claim(node, AQS_QUEUED));
	ck_assert(aqs_node_claim(node, AQS_GRANTED));
	ck_assert_int_eq(look(), ETIMEDOUT);
	aqs_node_unpin(node);
	ck_assert_int_eq(look(), ETIMEDOUT);
	aqs_node_unpin(node);
	ck_assert_int_eq(look(), 0);
	ck_assert_int_eq(outcome, AQS_GRANTED);
}
END_TEST

START_TEST(a_withdrawn_node_cannot_be_claimed)
{
	prepare(AQS_QUEUED);
	ck_assert_int_eq(aqs_node_withdraw(node, AQS_QUEUED), AQS_CANCELLED);
	ck_assert(!aqs_node_claim(node, AQS_WOKEN));
	ck_assert_int_eq(aqs_node_phase(node), AQS_CANCELLED);
}
END_TEST

START_TEST(a_claimed_node_cannot_be_withdrawn)
{
	prepare(AQS_QUEUED);
	ck_assert(aqs_node_claim(node, AQS_WOKEN));
	aqs_node_unpin(node);
	ck_assert_int_eq(aqs_node_withdraw(node, AQS_QUEUED), AQS_WOKEN);
}
END_TEST

static void withdraw(int number)
{
	(void)number;
	outcome = aqs_node_withdraw(node, AQS_QUEUED);
}

START_TEST(putting_back_lets_a_withdrawal_finish)
{
	prepare(AQS_QUEUED);
	ck_assert(aqs_node_claim(node, AQS_GRANTED));
	start_thread(withdraw);
	await_parked(AQS_GRANTED, 1);
	aqs_node_put_back(node);
	join_threads();
	ck_assert_int_eq(outcome, AQS_CANCELLED);
}
END_TEST

START_TEST(a_grant_is_recalled_only_until_it_is_taken)
{
	prepare(AQS_QUEUED);
	ck_assert_int_eq(look(), ETIMEDOUT);
	ck_assert(!aqs_node_recall(node));
	ck_assert(aqs_node_claim(node, AQS_GRANTED));
	ck_assert_msg(aqs_node_unpin(node) == AQS_MISSED, "the kernel cannot have had this waiter");
	ck_assert(aqs_node_recall(node));
	aqs_node_amend(node, AQS_WOKEN);
	ck_assert_int_eq(look(), ETIMEDOUT);
	aqs_node_unpin(node);
	ck_assert_int_eq(look(), 0);
	ck_assert_int_eq(outcome, AQS_WOKEN);
	ck_assert(!aqs_node_recall(node));
}
END_TEST

START_TEST(a_waiter_sleeps_at_its_gate_only_once)
{
	const struct aqs_policy together = {.always_fair = true, .releases_together = true};
	const struct aqs_deadline past = {.clock = CLOCK_MONOTONIC};
	const struct aqs_request request = {.sync = &sync, .policy = &together, .deadline = &past};

	prepare(AQS_QUEUED);
	for (int sleeps = 0; sleeps <= _i; sleeps++)
		ck_assert_int_eq(aqs_node_await(node, &request, NULL, &outcome), ETIMEDOUT);
	ck_assert(aqs_node_claim(node, AQS_GRANTED));
	/* A miss shows that the wake-up went to the node's own word. */
	ck_assert_int_eq(aqs_node_unpin(node), _i ? AQS_MISSED : AQS_AT_GATE);
	ck_assert_int_eq(aqs_node_await(node, &request, NULL, &outcome), 0);
	ck_assert_int_eq(outcome, AQS_GRANTED);
}
END_TEST

START_TEST(a_nudge_reaches_only_its_own_condition)
{
	static struct aqs_sync other;

	prepare(AQS_QUEUED);
	aqs_node_nudge(node, &sync);
	ck_assert_int_eq(look(), ETIMEDOUT);
	prepare(AQS_CONDITION);
	aqs_node_nudge(node, &other);
	ck_assert_int_eq(look(), ETIMEDOUT);
	aqs_node_nudge(node, &sync);
	ck_assert_int_eq(look(), EAGAIN);
}
END_TEST

void add_node_tests(TCase *tests)
{
	tcase_add_test(tests, an_outcome_waits_for_the_last_pin);
	tcase_add_test(tests, a_withdrawn_node_cannot_be_claimed);
	tcase_add_test(tests, a_claimed_node_cannot_be_withdrawn);
	tcase_add_test(tests, putting_back_lets_a_withdrawal_finish);
	tcase_add_test(tests, a_grant_is_recalled_only_until_it_is_taken);
	tcase_add_loop_test(tests, a_waiter_sleeps_at_its_gate_only_once, 0, 2);
	tcase_add_test(tests, a_nudge_reaches_only_its_own_condition);
}
