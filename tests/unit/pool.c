/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* pool.c - tests of the node pool. */
#include "core/process.h"
#include "support.h"

/* Enough for the reserve and three mapped chunks. */
#define MANY (5 * AQS_POOL_RESERVE)

static struct aqs_node *nodes[MANY];

START_TEST(a_thread_gets_its_last_node_back)
{
	struct aqs_node *first = aqs_pool_get();
	struct aqs_node *second = aqs_pool_get();

	ck_assert_ptr_ne(first, second);
	aqs_pool_put(second);
	aqs_pool_put(first);
	ck_assert_ptr_eq(aqs_pool_get(), second);
	ck_assert_ptr_eq(aqs_pool_get(), first);
	ck_assert_uint_eq(aqs_slots_carved, 2);
	ck_assert_ptr_null(aqs_pool_find(0));
}
END_TEST

START_TEST(grows_past_the_reserve_and_then_reuses)
{

	for (uint32_t i = 0; i < MANY; i++) {
		nodes[i] = aqs_pool_get();
		REQUIRE(nodes[i] && (uintptr_t)nodes[i] % 64 == 0);
		REQUIRE(i == 0 || nodes[i]->ref > nodes[i - 1]->ref);
	}
	for (uint32_t i = 0; i < MANY; i++) {
		REQUIRE(aqs_pool_find(nodes[i]->ref) == nodes[i]);
		aqs_pool_put(nodes[i]);
	}
	ck_assert_uint_eq(aqs_slots_carved, MANY);
	expect_all_nodes_free();
}
END_TEST

static void use_a_node(int number)
{
	(void)number;
	aqs_pool_put(aqs_pool_get());
}

START_TEST(threads_that_exit_leave_nothing_behind)
{
	for (int i = 0; i < 200; i++) {
		start_thread(use_a_node);
		join_threads();
	}
	ck_assert_uint_eq(aqs_slots_carved, 1);
}
END_TEST

static void churn(int number)
{
	for (int round = 0; round < 5000; round++) {
		struct aqs_node *held[3];

		for (int i = 0; i < 3; i++) {
			held[i] = aqs_pool_get();
			held[i]->storage[0] = (unsigned char)(3 * number + i);
		}
		for (int i = 0; i < 3; i++) {
			REQUIRE(held[i]->storage[0] == 3 * number + i);
			aqs_pool_put(held[i]);
		}
	}
}

START_TEST(no_node_is_shared_or_lost)
{
	start_threads(4, churn);
	join_threads();
	expect_all_nodes_free();
}
END_TEST

void add_pool_tests(TCase *tests)
{
	tcase_add_test(tests, a_thread_gets_its_last_node_back);
	tcase_add_test(tests, grows_past_the_reserve_and_then_reuses);
	tcase_add_test(tests, threads_that_exit_leave_nothing_behind);
	tcase_add_test(tests, no_node_is_shared_or_lost);
}
