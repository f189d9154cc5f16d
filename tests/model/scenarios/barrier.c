/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* barrier.c - scenarios for the barrier, which is the same in both modes. */
#include "sync/barrier.h"

#include "common.h"

#define ROUNDS 2

static struct aqs_barrier *barrier;
static int parties;
static bool arrived[ROUNDS][MODEL_THREADS];
static bool serial[ROUNDS][MODEL_THREADS];

static void start(int count, int threads, void (*body)(void))
{
	parties = count;
	barrier = model_alloc(sizeof(*barrier));
	EXPECT(aqs_barrier_init(barrier, (unsigned)count) == 0);
	while (threads-- > 0)
		model_spawn(body);
}

static void destroy(void)
{
	aqs_barrier_destroy(barrier);
	model_free(barrier, sizeof(*barrier));
}

static int count(const bool *flags)
{
	int set = 0;

	for (int i = 0; i < MODEL_THREADS; i++)
		set += flags[i];
	return set;
}

static void meet(int round)
{
	arrived[round][model_self()] = true;
	serial[round][model_self()] = aqs_barrier_wait(barrier);
	EXPECT(count(arrived[round]) == parties);
}

static void meet_once(void)
{
	meet(0);
}

static void meet_twice(void)
{
	meet(0);
	meet(1);
}

static void rounds_of(int threads)
{
	start(threads, threads - 1, meet_twice);
	meet_twice();
	model_join_all();
	EXPECT(count(serial[0]) == 1 && count(serial[1]) == 1);
	destroy();
}

static void alone(void)
{
	rounds_of(1);
}

static void two_threads(void)
{
	rounds_of(2);
}

static void three_threads(void)
{
	rounds_of(3);
}

/* Thread 1 may be in the second round while we are still ending the first. */
static void late_for_next_round(void)
{
	start(2, 1, meet_twice);
	model_yield();
	meet(0);
	model_await_quiet();
	meet(1);
}

static void pass(void)
{
	serial[0][model_self()] = aqs_barrier_wait(barrier);
	arrived[1][model_self()] = true;
}

/* Of three threads at a barrier for two, one is left over until we join it. */
static void surplus(void)
{
	start(2, 3, pass);
	model_await_quiet();
	EXPECT(count(arrived[1]) == 2 && count(serial[0]) == 1);
	pass();
	model_join_all();
	EXPECT(count(serial[0]) == 2);
	destroy();
}

static void two_rounds_at_once(void)
{
	start(2, 3, pass);
	pass();
	model_join_all();
	EXPECT(count(serial[0]) == 2);
	destroy();
}

static void free_after_first_return(void)
{
	start(3, 2, meet_once);
	model_yield();
	meet_once();
	destroy();
}

static void meet_and_destroy(void)
{
	meet_once();
	destroy();
}

/* Thread 1 may or may not be the serial one, and may find us still ending the round. */
static void freed_by_either(void)
{
	start(2, 1, meet_and_destroy);
	model_yield();
	meet_once();
}

/* Of the three, two always make a round. */
static void frozen_thread(void)
{
	start(2, 0, NULL);
	model_spawn_freezable(pass);
	model_is_frozen(1);
	model_spawn(pass);
	model_spawn(pass);
	model_await_quiet();
	EXPECT(count(serial[0]) == 1);
	model_thaw(1);
	model_await_quiet();
	pass();
	model_join_all();
	destroy();
}

static void without_nodes(void)
{
	leave_nodes(1);
	model_deny_maps();
	free_after_first_return();
}

const struct model_scenario barrier_scenarios[] = {
	{"barrier/alone", alone, MODEL_BOTH, 2},
	{"barrier/two-threads", two_threads, MODEL_BOTH, 2},
	{"barrier/three-threads", three_threads, MODEL_FAST, 1},
	{"barrier/late-for-next-round", late_for_next_round, MODEL_FAST, 2},
	{"barrier/surplus", surplus, MODEL_FAST, 1},
	{"barrier/two-rounds-at-once", two_rounds_at_once, MODEL_FAST, 1},
	{"barrier/free-after-first-return", free_after_first_return, MODEL_FAST, 2},
	{"barrier/freed-by-either", freed_by_either, MODEL_FAST, 3},
	{"barrier/frozen-thread", frozen_thread, MODEL_FAST, 1},
	{"barrier/without-nodes", without_nodes, MODEL_FAST, 1},
	{0},
};
