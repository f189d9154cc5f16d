/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* pool.c - scenarios for the node pool. A node dealt out twice is a race on its storage. */
#include "core/pool.h"

#include "common.h"

static struct aqs_node *passed;

static struct aqs_node *get(void)
{
	struct aqs_node *node;

	model_split_calls();
	while (!(node = aqs_pool_get()))
		continue;
	node->storage[0] = (unsigned char)model_self();
	EXPECT(aqs_pool_find(node->ref) == node);
	return node;
}

static void put(struct aqs_node *node)
{
	EXPECT(node->storage[0] == model_self());
	aqs_pool_put(node);
}

static void use_one(void)
{
	put(get());
}

static void use_one_twice(void)
{
	use_one();
	use_one();
}

static void use_two(void)
{
	struct aqs_node *first = get();
	struct aqs_node *second = get();

	EXPECT(first != second);
	put(first);
	put(second);
}

/* Every node ever carved must be found again before another is. */
static void expect_none_lost(void)
{
	struct aqs_node *nodes[2 * MODEL_THREADS];

	model_join_all();

	uint32_t carved = aqs_slots_carved;

	EXPECT(carved <= sizeof(nodes) / sizeof(nodes[0]));
	for (uint32_t i = 0; i < carved; i++)
		nodes[i] = get();
	EXPECT(aqs_slots_carved == carved);
	for (uint32_t i = 0; i < carved; i++)
		put(nodes[i]);
}

static void reuse(void)
{
	model_spawn(use_one_twice);
	model_spawn(use_one_twice);
	use_one_twice();
	expect_none_lost();
}

/* Pops two nodes, and returns only the first: the top is the same, but its link is not. */
static void keep_second(void)
{
	struct aqs_node *first = get();

	passed = get();
	put(first);
}

static void top_returns(void)
{
	struct aqs_node *bottom = get();
	struct aqs_node *middle = get();
	struct aqs_node *top = get();

	put(bottom);
	put(middle);
	put(top);
	model_spawn(use_two);
	model_spawn(keep_second);
	model_join_all();
	aqs_pool_put(passed);
	expect_none_lost();
}

static void free_passed(void)
{
	aqs_pool_put(passed);
}

/* As a server frees a cancelled node, while its last user wants it back. */
static void freed_by_another(void)
{
	passed = get();
	model_spawn(free_passed);
	model_spawn(use_one);
	use_two();
	expect_none_lost();
}

static void growth(void)
{
	leave_nodes(1);
	model_spawn(use_two);
	model_spawn(use_one);
	use_one();
}

const struct model_scenario pool_scenarios[] = {
	{"pool/reuse", reuse, MODEL_FAST, 2},
	{"pool/top-returns", top_returns, MODEL_FAST, 2},
	{"pool/freed-by-another", freed_by_another, MODEL_FAST, 2},
	{"pool/growth", growth, MODEL_FAST, 2},
	{0},
};
