/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* queue.c - scenarios for the queues alone, with several in one bucket. */
#include "core/queue.h"

#include "common.h"

#define QUEUES 2

static aqs_key keys[QUEUES];
static struct aqs_node *nodes[MODEL_THREADS];

static void find_colliding_keys(void)
{
	model_split_calls();
	keys[0] = keys[1] = 4;
	while (aqs_bucket_of(keys[1] += 4) != aqs_bucket_of(keys[0]))
		continue;
}

static struct aqs_node *add(int queue, unsigned rank)
{
	struct aqs_node *node = aqs_pool_get();

	aqs_queue_add(node, (struct aqs_place){.key = keys[queue], .rank = rank});
	return node;
}

static void discard(struct aqs_node *node)
{
	aqs_queue_remove(node);
	aqs_pool_put(node);
}

/* Checks a queue in both directions. Nobody else may be changing it. */
static void expect_queue(int queue, struct aqs_node *first, struct aqs_node *second)
{
	struct aqs_visit visit;

	EXPECT(aqs_queue_first(&visit, keys[queue]) == (first != NULL) && visit.node == first);
	if (!first)
		return;
	EXPECT(aqs_follow(&first->prev) == (second ? second : first));
	EXPECT(aqs_queue_next(&visit) == (second != NULL) && visit.node == second);
	EXPECT(!second || (aqs_follow(&second->prev) == first && !aqs_queue_next(&visit)));
}

static void discard_own(void)
{
	discard(nodes[model_self()]);
}

/* The same node then serves in the other queue, where a late helper must leave it alone. */
static void move_own(void)
{
	discard_own();
	nodes[model_self()] = add(1, 0);
}

static void overtake(void)
{
	nodes[model_self()] = add(0, 1);
}

static void drop_first(void)
{
	struct aqs_visit visit;

	if (aqs_queue_first(&visit, keys[0]) && visit.node == nodes[0])
		aqs_queue_drop(&visit);
}

static void neighbours_leave(void)
{
	find_colliding_keys();
	nodes[1] = add(0, 0);
	nodes[2] = add(0, 0);
	nodes[0] = add(1, 0);
	model_spawn(move_own);
	model_spawn(discard_own);
	model_spawn(overtake);
	model_join_all();
	expect_queue(0, nodes[3], NULL);
	expect_queue(1, nodes[0], nodes[1]);
	discard(nodes[0]);
	discard(nodes[1]);
	discard(nodes[3]);
}

/* The search for a place runs over links that are changing under it. */
static void between_ranks(void)
{
	find_colliding_keys();

	struct aqs_node *high = add(0, 3);

	nodes[1] = add(0, 1);
	model_spawn(move_own);
	nodes[0] = add(0, 2);
	model_join_all();
	expect_queue(0, high, nodes[0]);
	expect_queue(1, nodes[1], NULL);
	discard(high);
	discard(nodes[0]);
	discard(nodes[1]);
}

/* Thread 1 is frozen in the middle of any step, and wakes when its node has moved on. */
static void late_helper(void)
{
	find_colliding_keys();
	nodes[0] = add(0, 0);

	struct aqs_node *second = add(0, 0);

	model_spawn_freezable(drop_first);
	model_is_frozen(1);
	aqs_queue_remove(nodes[0]);
	aqs_queue_add(nodes[0], (struct aqs_place){.key = keys[1]});
	aqs_queue_remove(nodes[0]);
	aqs_queue_add(nodes[0], (struct aqs_place){.key = keys[0]});
	model_thaw(1);
	model_join_all();
	expect_queue(0, second, nodes[0]);
	expect_queue(1, NULL, NULL);
	discard(nodes[0]);
	discard(second);
}

const struct model_scenario queue_scenarios[] = {
	{"queue/neighbours-leave", neighbours_leave, MODEL_FAST, 2},
	{"queue/between-ranks", between_ranks, MODEL_FAST, 2},
	{"queue/late-helper", late_helper, MODEL_FAST, 2},
	{0},
};
