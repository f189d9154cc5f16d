/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* queue.c - tests of the queues, with nodes that no thread waits on, all in one bucket. */
#include "support.h"

#define QUEUES  3
#define NODES   6
#define THREADS 4

static aqs_key keys[QUEUES];

static void find_colliding_keys(void)
{
	aqs_key key = 4;

	for (int i = 0; i < QUEUES; key += 4)
		if (aqs_bucket_of(key) == aqs_bucket_of(4))
			keys[i++] = key;
}

static void expect_queue(aqs_key key, struct aqs_node *const *nodes, int count)
{
	struct aqs_visit visit;
	bool more = aqs_queue_first(&visit, key);

	for (int i = 0; i < count; i++, more = aqs_queue_next(&visit))
		ck_assert(more && visit.node == nodes[i]);
	ck_assert(!more);
}

START_TEST(nodes_stand_by_rank_and_then_by_arrival)
{
	static const struct {
		unsigned rank;
		bool in_front;
		int position;
	} arrivals[NODES] = {{0, false, 4}, {5, false, 1}, {0, false, 5},
			     {5, false, 2}, {0, true, 3},  {9, false, 0}};
	struct aqs_node *nodes[NODES];

	for (int i = 0; i < NODES; i++)
		nodes[arrivals[i].position] = queue_node((struct aqs_place){
			.key = 4, .rank = arrivals[i].rank, .in_front = arrivals[i].in_front});
	expect_queue(4, nodes, NODES);
}
END_TEST

/* _i nodes of high rank and the rest of low, so that either end of the search gets there first. */
START_TEST(a_rank_is_found_from_either_end)
{
	struct aqs_node *nodes[NODES + 1];
	struct aqs_visit visit;

	for (int i = 0; i < NODES; i++)
		nodes[i + (i >= _i)] =
			queue_node((struct aqs_place){.key = 4, .rank = i < _i ? 9 : 2});
	ck_assert(aqs_queue_first(&visit, 4));
	ck_assert(aqs_queue_next_rank(&visit) == (_i > 0 && _i < NODES));
	ck_assert(!visit.node || visit.node == nodes[_i + 1]);
	nodes[_i] = queue_node((struct aqs_place){.key = 4, .rank = 5});
	expect_queue(4, nodes, NODES + 1);
}
END_TEST

/* The bits of _i choose the nodes. */
START_TEST(any_set_of_nodes_can_leave)
{
	struct aqs_node *nodes[NODES], *left[QUEUES][NODES];
	int counts[QUEUES] = {0};

	find_colliding_keys();
	for (int i = 0; i < NODES; i++)
		nodes[i] = queue_node((struct aqs_place){.key = keys[i % QUEUES]});
	for (int i = 0; i < NODES; i++) {
		if (_i >> i & 1) {
			aqs_queue_remove(nodes[i]);
			aqs_queue_remove(nodes[i]);
		} else {
			left[i % QUEUES][counts[i % QUEUES]++] = nodes[i];
		}
	}
	for (int i = 0; i < QUEUES; i++)
		expect_queue(keys[i], left[i], counts[i]);
}
END_TEST

START_TEST(a_stale_visit_drops_nothing_and_starts_again)
{
	const struct aqs_place place = {.key = 4};
	struct aqs_node *nodes[2] = {queue_node(place)};
	struct aqs_visit visit;

	ck_assert(aqs_queue_first(&visit, place.key));
	nodes[1] = queue_node(place);
	ck_assert(aqs_queue_drop(&visit) && visit.node == nodes[0]);
	ck_assert(aqs_queue_drop(&visit) && visit.node == nodes[1]);
	expect_queue(place.key, &nodes[1], 1);
}
END_TEST

static void come_and_go(int number)
{
	for (unsigned i = 0; i < 5000; i++) {
		const struct aqs_place place = {.key = keys[(i + number) % QUEUES], .rank = i % 2};
		struct aqs_node *node = queue_node(place);
		struct aqs_visit visit;
		bool more = aqs_queue_first(&visit, place.key);

		while (more && visit.node != node)
			more = aqs_queue_next(&visit);
		REQUIRE(more);
		aqs_queue_remove(node);
		aqs_pool_put(node);
	}
}

START_TEST(contended)
{
	find_colliding_keys();
	start_threads(THREADS, come_and_go);
	join_threads();
	ck_assert(!aqs_queue_may_have_nodes(keys[0]));
	expect_all_nodes_free();
}
END_TEST

void add_queue_tests(TCase *tests)
{
	tcase_add_test(tests, nodes_stand_by_rank_and_then_by_arrival);
	tcase_add_loop_test(tests, a_rank_is_found_from_either_end, 0, NODES + 1);
	tcase_add_loop_test(tests, any_set_of_nodes_can_leave, 0, 1 << NODES);
	tcase_add_test(tests, a_stale_visit_drops_nothing_and_starts_again);
	tcase_add_test(tests, contended);
}
