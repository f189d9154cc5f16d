/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* node.c - tests of a node's status, with one thread playing both sides. */
#include "support.h"

static struct aqs_node *node;
static uint64_t status;

static void arm(uint64_t flags)
{
	node = aqs_pool_get();
	status = AQS_TICKET | flags;
	aqs_node_arm(node, status);
}

START_TEST(a_stopped_node_cannot_be_woken)
{
	arm(AQS_PARKED);
	ck_assert(!(aqs_node_stop(node) & AQS_WOKEN));
	ck_assert_int_eq(aqs_node_wake(node, &status, 0), AQS_CHANGED);
	ck_assert_uint_eq(node->bell.rung, 0);
}
END_TEST

START_TEST(a_late_waker_leaves_the_next_wait_alone)
{
	arm(AQS_PARKED);
	aqs_node_arm(node, status + AQS_TICKET);
	ck_assert_int_eq(aqs_node_wake(node, &status, 0), AQS_CHANGED);
	ck_assert(!(node->status & AQS_WOKEN));
}
END_TEST

START_TEST(only_a_parked_node_is_rung)
{
	static const struct {
		uint64_t flags;
		enum aqs_delivery delivery;
	} cases[] = {{0, AQS_NOT_ASLEEP}, {AQS_GATED, AQS_NOT_ASLEEP}, {AQS_PARKED, AQS_MISSED}};

	arm(cases[_i].flags);
	ck_assert_int_eq(aqs_node_wake(node, &status, 0), cases[_i].delivery);
	ck_assert_uint_eq(node->bell.rung, cases[_i].flags == AQS_PARKED);
	ck_assert(aqs_node_is_unaware(node, status));
	ck_assert(aqs_node_stop(node) & AQS_WOKEN);
	ck_assert(!aqs_node_is_unaware(node, status));
}
END_TEST

START_TEST(a_wake_up_waits_for_the_pin)
{
	arm(AQS_PARKED);
	ck_assert(aqs_node_pin(node, &status, 0));

	uint64_t seen = status;

	ck_assert_int_eq(aqs_node_wake(node, &seen, 0), AQS_NOT_ASLEEP);
	ck_assert_uint_eq(node->bell.rung, 0);
	ck_assert_int_eq(aqs_node_unpin(node, &status, false), AQS_MISSED);
	ck_assert_uint_eq(node->bell.rung, 1);
}
END_TEST

START_TEST(tickets_keep_their_order_when_they_wrap)
{
	ck_assert(aqs_ticket_is_before(-AQS_TICKET | AQS_FLAGS, 0));
	ck_assert(!aqs_ticket_is_before(AQS_FLAGS, 0));
	ck_assert(!aqs_ticket_is_before(0, -AQS_TICKET));
}
END_TEST

void add_node_tests(TCase *tests)
{
	tcase_add_test(tests, a_stopped_node_cannot_be_woken);
	tcase_add_test(tests, a_late_waker_leaves_the_next_wait_alone);
	tcase_add_loop_test(tests, only_a_parked_node_is_rung, 0, 3);
	tcase_add_test(tests, a_wake_up_waits_for_the_pin);
	tcase_add_test(tests, tickets_keep_their_order_when_they_wrap);
}
