/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* future.c - scenarios for the installed example of a future. */
#define main future_example
#include "../../../docs/examples/future.c" /* NOLINT(bugprone-suspicious-include) */
#undef main

#include "common.h"

static struct future future;
static int outcome;

static void run(void)
{
	future_run(&future);
}

static void get(void)
{
	outcome = future_get(&future);
	EXPECT(outcome == ECANCELED || (outcome == 0 && future.result == 42));
}

static void finish(void)
{
	model_join_all();
	EXPECT(aqs_sync_destroy(&future.sync) == 0);
}

static void cancel_races_run(void)
{
	EXPECT(future_init(&future, answer) == 0);
	model_spawn(get);
	model_spawn(run);
	model_yield();

	bool cancelled = future_cancel(&future) == 0;

	finish();
	EXPECT(cancelled == (outcome == ECANCELED));
}

static void get_in_time(void)
{
	int error = future_timed_get(&future, &model_deadline()->at);

	EXPECT(error == ETIMEDOUT || (error == 0 && future.result == 42));
}

static void get_until_cancelled(void)
{
	if (model_try(get))
		EXPECT(outcome == 0);
}

static void get_second(void)
{
	EXPECT(future_get(&future) == 0 && future.result == 42);
}

/* The first waiter may leave with the wake-up that the second depends on. */
static void first_leaves(void (*first)(void))
{
	EXPECT(future_init(&future, answer) == 0);
	model_spawn(first);
	model_spawn(get_second);
	model_await_quiet();
	if (first == get_until_cancelled)
		model_cancel(1);
	run();
	finish();
}

static void timeout_races_run(void)
{
	first_leaves(get_in_time);
}

static void thread_cancelled(void)
{
	first_leaves(get_until_cancelled);
}

const struct model_scenario future_scenarios[] = {
	{"future/cancel-races-run", cancel_races_run, MODEL_FAIR, 1},
	{"future/timeout-races-run", timeout_races_run, MODEL_FAIR, 2},
	{"future/thread-cancelled", thread_cancelled, MODEL_FAIR, 2},
	{0},
};
