// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * mix.c - runs rounds of random operations for STRESS_SECONDS, starting from STRESS_SEED.
 *
 * A round's seed decides its threads, processors, signals and operations; the schedule is the
 * kernel's. The next round takes the next seed. Rounds are short and have barriers in them because
 * later traffic would hide a lost wake-up: here the stranded thread soon stops all the others.
 */
#include "../preload/harness/case.h"
#include "../preload/harness/task.h"
#include "../preload/harness/timing.h"
#include "operations.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum {
	MOST_WORKERS = 24,
	HANG_SECONDS = 60
};

struct worker {
	struct task *task;
	const char *_Atomic doing;
	unsigned seed;
	atomic_uint steps;
	atomic_bool done;
};

static struct {
	int worker_count;
	int laps, steps_per_lap;
	const struct operation *menu[OPERATION_COUNT];
	int menu_length;
	bool signals, stops;
} plan;

static struct worker workers[MOST_WORKERS];
static pthread_barrier_t barrier;
static atomic_int arrivals, serial_results;
static atomic_bool dismissed;

static void meet(int lap)
{
	arrivals++;
	serial_results += pthread_barrier_wait(&barrier) != 0;
	CHECK(arrivals >= (lap + 1) * plan.worker_count);
}

static int work(void *argument)
{
	struct worker *self = argument;

	seed_this_thread(self->seed);
	for (int lap = 0; lap < plan.laps; lap++) {
		for (int step = 0; step < plan.steps_per_lap; step++) {
			const struct operation *next = plan.menu[random_below(plan.menu_length)];

			self->doing = next->name;
			self->steps++;
			if (random_below(next->rarity) == 0)
				next->run();
		}
		self->doing = "barrier";
		meet(lap);
	}
	self->doing = "done";
	self->done = true;
	AWAIT(dismissed); /* a thread that has gone cannot be stopped */
	return 0;
}

static void draw_plan(void)
{
	plan.worker_count = 2 + (int)random_below(random_below(4) ? 5 : MOST_WORKERS - 1);
	plan.steps_per_lap = 1 << random_below(9);
	plan.laps = 512 / plan.steps_per_lap;
	plan.menu_length = 1 + (int)random_below(OPERATION_COUNT);
	for (int i = 0; i < plan.menu_length; i++)
		plan.menu[i] = &operations[random_below(OPERATION_COUNT)];
	plan.signals = random_below(2);
	plan.stops = random_below(3) == 0;
	on_signal(SIGUSR1, post_from_handler, random_below(2) ? SA_RESTART : 0);
	if (random_below(5) == 0)
		pin_to_one_cpu();
}

static void report_hang(void)
{
	for (int i = 0; i < plan.worker_count; i++)
		(void)fprintf(stderr, "worker %d: %s\n", i, workers[i].doing);
	fail("the round has not ended in %d seconds", HANG_SECONDS);
}

static unsigned steps_taken(void)
{
	unsigned steps = 0;

	for (int i = 0; i < plan.worker_count; i++)
		steps += workers[i].steps;
	return steps;
}

static void stop_for_a_while(struct task *task)
{
	freeze(task);
	go_on_beside_a_stopped_thread();
	thaw();
}

static void supervise(void)
{
	struct timespec limit = after_us(CLOCK_MONOTONIC, MILLISECOND * 1000 * HANG_SECONDS);

	for (int i = 0; i < plan.worker_count; i++) {
		while (!workers[i].done) {
			unsigned steps_before = steps_taken();

			nap_us(plan.signals ? 100 : MILLISECOND);
			if (has_passed(CLOCK_MONOTONIC, limit))
				report_hang();
			/* A signal would rouse a stranded thread, so none is sent into a lull. */
			if (steps_taken() == steps_before)
				continue;
			struct task *victim = workers[random_below(plan.worker_count)].task;

			if (plan.stops && random_below(2))
				stop_for_a_while(victim);
			else if (plan.signals)
				send_signal(victim, SIGUSR1);
		}
	}
	dismissed = true;
}

/* In a thread of its own, which takes any pinning with it when it ends. */
static int run_round(void *seed)
{
	seed_this_thread(*(unsigned *)seed * 2654435761U); /* sets neighbouring seeds far apart */
	draw_plan();
	objects_create(1 + (int)random_below(3));
	arrivals = serial_results = 0;
	dismissed = false;
	OK(pthread_barrier_init(&barrier, NULL, plan.worker_count));
	for (int i = 0; i < plan.worker_count; i++) {
		workers[i].seed = (unsigned)random_below(RAND_MAX);
		workers[i].doing = "starting";
		workers[i].done = false;
		workers[i].task = spawn(work, &workers[i]);
	}
	supervise();
	for (int i = 0; i < plan.worker_count; i++)
		OK(join(workers[i].task));
	EQUAL(serial_results, plan.laps);
	OK(pthread_barrier_destroy(&barrier));
	objects_destroy();
	return 0;
}

static unsigned long setting(const char *name)
{
	const char *text = getenv(name);

	if (!text)
		fail("%s is not set", name);
	return strtoul(text, NULL, 10);
}

/* Prints each round's seed first, so that the last one printed is known even after a crash. */
CASE(rounds, BY_SCRIPT)
{
	unsigned seed = (unsigned)setting("STRESS_SEED");
	struct timespec end =
		after_us(CLOCK_MONOTONIC, (long)setting("STRESS_SECONDS") * 1000 * MILLISECOND);

	do {
		printf("%u\n", seed);
		OK(fflush(stdout));
		OK(in_thread(run_round, &seed));
		seed++;
	} while (!has_passed(CLOCK_MONOTONIC, end));
}
