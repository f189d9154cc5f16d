/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * main.c - runs one of lockbench's workloads on the simulated machine, and watches it.
 *
 *   simulator NAME=VALUE... WORKLOAD [lockbench's options]
 *
 * The names are lock, cpus, sockets, seed, effort and every cost, in picoseconds. A run ends after
 * --duration of simulated time, or sooner if it has taken the simulator that much effort. Its last
 * three quarters are measured, and the workload checks its result. The output is lockbench's line
 * of JSON, and then one about the machine.
 */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "locks/locks.h"
#include "machine.h"

#define LOOKS 4096
/* After the order to stop, a run that takes this much is going round in circles. */
#define LAST_EFFORT UINT64_C(4000000000)

const struct workload *const families[] = {
	lock_workloads,    rwlock_workloads, pingpong_workloads, queue_workloads,
	barrier_workloads, pool_workloads,   cache_workloads,    NULL,
};

struct costs costs;
struct machine machine = {.cpus = 2, .sockets = 1, .random = 1};
struct stop_flag stop_flag;

static uint64_t most_effort = UINT64_MAX;
static const struct workload *workload;
static struct worker *workers;

static struct look {
	picos time, cpu_time;
	uint64_t ops, transfers, sleeps;
} looks[LOOKS + 1];

#define COST(name) {#name, &costs.name, UINT64_C(1) << 40},
static const struct number {
	const char *name;
	uint64_t *value;
	uint64_t most;
} numbers[] = {{"cpus", &machine.cpus, MAX_CPUS},
	       {"sockets", &machine.sockets, 8},
	       {"seed", &machine.random, UINT64_MAX},
	       {"effort", &most_effort, UINT64_MAX},
	       COSTS(COST){0}};

static void assign(const char *name, const char *text)
{
	const struct number *number = numbers;
	char *end = NULL;

	if (strcmp(name, "lock") == 0) {
		choose_lock(text);
		return;
	}
	while (number->name && strcmp(number->name, name) != 0)
		number++;
	if (!number->name)
		fail("the machine has no '%s'", name);
	*number->value = strtoull(text, &end, 10);
	if (!isdigit((unsigned char)*text) || *end || *number->value > number->most)
		fail("%s takes a whole number up to %" PRIu64 ", not '%s'", name, number->most,
		     text);
}

static void read_command(int argc, char **argv)
{
	for (char *sign; argc > 1 && argv[1][0] != '-' && (sign = strchr(argv[1], '='));) {
		*sign = '\0';
		assign(argv[1], sign + 1);
		argv[1] = argv[0];
		argv++;
		argc--;
	}
	workload = parse_arguments(argc, argv);
	for (const struct number *number = numbers; number->name; number++)
		if (!*number->value && number->value != &machine.random)
			fail("%s must be given, and more than 0", number->name);
	if (settings.threads < 1 || settings.threads > MAX_THREADS)
		fail("the simulator runs from 1 to %d threads", MAX_THREADS);
}

static void work(unsigned id)
{
	lock_enter_thread();
	workload->work(&workers[id]);
}

static struct totals add_up(void)
{
	struct totals totals = {0};

	for (unsigned i = 0; i < settings.threads; i++) {
		totals.ops += ops_of(&workers[i]);
		totals.tally += workers[i].tally;
	}
	return totals;
}

/* Returns the number of the last look. */
static unsigned watch(picos interval)
{
	unsigned count = 0;

	while (count < LOOKS && (machine.effort < most_effort || count < 4)) {
		run_until(++count * interval);
		looks[count] = (struct look){count * interval, cpu_time_used(), add_up().ops,
					     machine.transfers, machine.sleeps};
	}
	return count;
}

static void finish(picos time)
{
	uint64_t effort = machine.effort;

	atomic_store_explicit(&stop_flag.raised, true, memory_order_relaxed);
	while (run_until(time += costs.slice / 8))
		if (machine.effort - effort > LAST_EFFORT)
			fail("livelock: the threads do not finish");
	workload->check(add_up());
}

int main(int argc, char **argv)
{
	read_command(argc, argv);
	caches_init();
	workers = allocate(settings.threads, sizeof(*workers));
	for (unsigned i = 0; i < settings.threads; i++)
		workers[i] = (struct worker){.id = i, .value = random_up_to(UINT64_MAX)};
	lock_start_up();
	workload->setup();
	start_threads(settings.threads, work);

	unsigned count = watch(settings.duration_ns * NS / LOOKS);
	struct look first = looks[count / 4], last = looks[count];

	finish(last.time);
	/* A lock that has collapsed may have done nothing at all. One operation is then a bound. */
	print_result(workload, (struct result){.ops = later(last.ops - first.ops, 1),
					       .wall_ns = (last.time - first.time) / NS,
					       .cpu_ns = (last.cpu_time - first.cpu_time) / NS,
					       .latency = collect_waits(workers, settings.threads),
					       .share = -1});
	printf("{\"simulated_ns\": %" PRIu64 ", \"transfers\": %" PRIu64 ", \"sleeps\": %" PRIu64
	       ", \"stalls\": [",
	       last.time / NS, last.transfers - first.transfers, last.sleeps - first.sleeps);
	print_stalls();
	puts("]}");
	return EXIT_SUCCESS;
}
