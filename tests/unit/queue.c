/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* queue.c - tests of the queue's order, and of how cancelled nodes leave it. */
#include "core/queue.h"

#include "support.h"

#define NODES 5

static struct aqs_sync sync;
static struct aqs_policy policy;

static struct aqs_node *arrive(enum aqs_mode mode, uint8_t traits)
{
	return queue_node(&(struct aqs_request){.sync = &sync, .policy = &policy, .mode = mode},
			  traits);
}

static void cancel(struct aqs_node *node)
{
	ck_assert_int_eq(aqs_node_withdraw(node, AQS_QUEUED), AQS_CANCELLED);
	aqs_queue_cancel(&sync, node);
}

/* Takes the first node out and frees it. Only its address means anything after that. */
static struct aqs_node *serve(void)
{
	struct aqs_node *node = aqs_queue_first(&sync, policy.order);

	ck_assert_ptr_nonnull(node);
	aqs_queue_remove(&sync, node);
	aqs_pool_put(node);
	return node;
}

static void expect_empty(void)
{
	ck_assert_ptr_null(aqs_queue_first(&sync, policy.order));
	expect_idle(&sync);
	expect_all_nodes_free();
}

/* The queue is refreshed after the first _i arrivals, and again after the rest. */
START_TEST(nodes_leave_in_order_of_arrival)
{
	struct aqs_node *nodes[NODES];

	for (int i = 0; i < NODES; i++) {
		if (i == _i)
			aqs_queue_refresh(&sync);
		nodes[i] = arrive(i % 2 ? AQS_SHARED : AQS_EXCLUSIVE, 0);
	}
	aqs_queue_refresh(&sync);
	for (int i = 0; i < NODES; i++)
		ck_assert_ptr_eq(serve(), nodes[i]);
	expect_empty();
}
END_TEST

START_TEST(a_returning_node_goes_first)
{
	struct aqs_node *waiting = arrive(AQS_EXCLUSIVE, 0);
	struct aqs_node *returning = arrive(AQS_EXCLUSIVE, AQS_RETURNING);

	aqs_queue_refresh(&sync);
	ck_assert_ptr_eq(serve(), returning);
	ck_assert_ptr_eq(serve(), waiting);
	expect_empty();
}
END_TEST

START_TEST(the_preferred_mode_goes_first_and_each_keeps_its_order)
{
	enum aqs_mode preferred = _i ? AQS_SHARED : AQS_EXCLUSIVE;
	enum aqs_mode other = _i ? AQS_EXCLUSIVE : AQS_SHARED;
	struct aqs_node *expected[6];

	policy.order = _i ? AQS_SHARED_FIRST : AQS_EXCLUSIVE_FIRST;
	expected[4] = arrive(other, 0);
	expected[1] = arrive(preferred, 0);
	expected[5] = arrive(other, 0);
	expected[2] = arrive(preferred, 0);
	expected[0] = arrive(preferred, AQS_RETURNING);
	expected[3] = arrive(other, AQS_RETURNING);
	aqs_queue_refresh(&sync);
	for (int i = 0; i < 6; i++)
		ck_assert_ptr_eq(serve(), expected[i]);
	expect_empty();
}
END_TEST

/* The low bits of _i say which nodes are cancelled; the next, whether they were linked by then. */
START_TEST(any_set_of_nodes_can_be_cancelled)
{
	struct aqs_node *nodes[NODES];

	for (int i = 0; i < NODES; i++)
		nodes[i] = arrive(AQS_EXCLUSIVE, 0);
	if (_i >> NODES)
		aqs_queue_refresh(&sync);
	for (int i = 0; i < NODES; i++)
		if (_i >> i & 1)
			cancel(nodes[i]);
	aqs_queue_refresh(&sync);
	for (int i = 0; i < NODES; i++)
		if (!(_i >> i & 1))
			ck_assert_ptr_eq(serve(), nodes[i]);
	expect_empty();
}
END_TEST

START_TEST(a_node_is_skipped_before_it_is_handed_over)
{
	struct aqs_node *leaving = arrive(AQS_EXCLUSIVE, 0);
	struct aqs_node *staying = arrive(AQS_EXCLUSIVE, 0);

	aqs_queue_refresh(&sync);
	ck_assert_int_eq(aqs_node_withdraw(leaving, AQS_QUEUED), AQS_CANCELLED);
	ck_assert_ptr_eq(aqs_queue_first(&sync, policy.order), staying);
	aqs_queue_cancel(&sync, leaving);
	aqs_queue_refresh(&sync);
	ck_assert_ptr_eq(serve(), staying);
	expect_empty();
}
END_TEST

void add_queue_tests(TCase *tests)
{
	tcase_add_loop_test(tests, nodes_leave_in_order_of_arrival, 0, NODES);
	tcase_add_test(tests, a_returning_node_goes_first);
	tcase_add_loop_test(tests, the_preferred_mode_goes_first_and_each_keeps_its_order, 0, 2);
	tcase_add_loop_test(tests, any_set_of_nodes_can_be_cancelled, 0, 2 << NODES);
	tcase_add_test(tests, a_node_is_skipped_before_it_is_handed_over);
}
