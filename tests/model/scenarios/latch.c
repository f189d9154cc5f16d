/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* latch.c - scenarios for the installed example of a latch. */
#define main latch_example
#include "../../../docs/examples/latch.c" /* NOLINT(bugprone-suspicious-include) */
#undef main

#include "common.h"

static aqs_sync_t *latch;
static int written[2];

static void create(uint64_t count)
{
	latch = model_alloc(sizeof(*latch));
	EXPECT(latch_init(latch, count) == 0);
}

static void destroy(void)
{
	EXPECT(aqs_sync_destroy(latch) == 0);
	model_free(latch, sizeof(*latch));
}

static void report(void)
{
	written[model_self() - 1] = 1;
	EXPECT(latch_count_down(latch) == 0);
}

/* The counting threads may still be in their calls when it is freed. */
static void free_after_wait(void)
{
	create(2);
	model_spawn(report);
	model_spawn(report);
	EXPECT(latch_wait(latch) == 0 && written[0] && written[1]);
	destroy();
}

static void pass(void)
{
	EXPECT(latch_wait(latch) == 0 && written[0]);
}

static void open_to(int waiters, bool asleep)
{
	create(1);
	while (waiters-- > 0)
		model_spawn(pass);
	if (asleep)
		model_await_quiet();
	else
		model_yield();
	written[0] = 1;
	EXPECT(latch_count_down(latch) == 0);
	model_join_all();
	destroy();
}

static void two_arriving(void)
{
	open_to(2, false);
}

static void three_asleep(void)
{
	open_to(3, true);
}

/* By now the library has learnt that these waiters can sleep at a gate. */
static void second_latch(void)
{
	open_to(1, true);
	open_to(2, false);
}

const struct model_scenario latch_scenarios[] = {
	{"latch/free-after-wait", free_after_wait, MODEL_FAIR, 2},
	{"latch/two-arriving", two_arriving, MODEL_FAIR, 2},
	{"latch/three-asleep", three_asleep, MODEL_FAIR, 1},
	{"latch/second-latch", second_latch, MODEL_FAIR, 1},
	{0},
};
