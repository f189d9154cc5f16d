/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * harness.c - runs a workload's threads for a fixed time.
 *
 * Throughput and CPU time are the difference of two snapshots of the running threads, so that
 * starting, settling on the CPUs and stopping are left out. The check covers the whole run.
 */
#include "bench.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>

#define WARM_UP_FRACTION 8

struct stop_flag stop_flag;

static const struct workload *running;
static struct worker *workers;
static pthread_t *threads;
static struct gate start, finish;

struct snapshot {
	uint64_t wall_ns;
	uint64_t cpu_ns;
	uint64_t ops;
	uint64_t *thread_ops;
};

static void stop(int signal_number)
{
	(void)signal_number;
	atomic_store_explicit(&stop_flag.raised, true, memory_order_relaxed);
}

static void *thread_main(void *worker)
{
	gate_wait(&start);
	running->work(worker);
	gate_wait(&finish);
	return NULL;
}

/* The process's CPU clock lags a tick behind threads that are running; their own do not. */
static uint64_t workers_cpu_ns(void)
{
	uint64_t sum = 0;

	for (unsigned i = 0; i < settings.threads; i++) {
		clockid_t clock;

		MUST(pthread_getcpuclockid(threads[i], &clock));
		sum += clock_ns(clock);
	}
	return sum;
}

static void take_snapshot(struct snapshot *snapshot)
{
	snapshot->wall_ns = clock_ns(CLOCK_MONOTONIC);
	snapshot->ops = 0;
	for (unsigned i = 0; i < settings.threads; i++) {
		snapshot->thread_ops[i] = ops_of(&workers[i]);
		snapshot->ops += snapshot->thread_ops[i];
	}
	snapshot->cpu_ns = workers_cpu_ns();
}

static double least_share(const struct snapshot *first, const struct snapshot *last)
{
	uint64_t least = UINT64_MAX;
	unsigned sharers = 0;

	for (unsigned i = 0; i < settings.threads; i++) {
		uint64_t ops = last->thread_ops[i] - first->thread_ops[i];

		if (workers[i].supplier)
			continue;
		sharers++;
		if (ops < least)
			least = ops;
	}
	return sharers > 1 ? (double)least * sharers / (double)(last->ops - first->ops) : -1;
}

static void start_threads(void)
{
	threads = allocate(settings.threads, sizeof(*threads));
	gate_init(&start);
	gate_init(&finish);
	for (unsigned i = 0; i < settings.threads; i++)
		MUST(pthread_create(&threads[i], NULL, thread_main, &workers[i]));
	gate_open(&start);
}

static void stop_threads(void)
{
	stop(0);
	gate_open(&finish);
	for (unsigned i = 0; i < settings.threads; i++)
		MUST(pthread_join(threads[i], NULL));
	free(threads);
}

static struct result run_threads(void)
{
	struct snapshot first = {.thread_ops = allocate(settings.threads, sizeof(uint64_t))};
	struct snapshot last = {.thread_ops = allocate(settings.threads, sizeof(uint64_t))};

	start_threads();
	sleep_ns(settings.duration_ns / WARM_UP_FRACTION);
	take_snapshot(&first);
	do {
		sleep_ns(settings.duration_ns);
		take_snapshot(&last);
	} while (last.ops == first.ops);
	stop_threads();

	struct result result = {
		.ops = last.ops - first.ops,
		.wall_ns = last.wall_ns - first.wall_ns,
		.cpu_ns = last.cpu_ns - first.cpu_ns,
		.share = least_share(&first, &last),
	};
	free(first.thread_ops);
	free(last.thread_ops);
	return result;
}

static struct result run_on_main_thread(void)
{
	struct sigaction action = {.sa_handler = stop, .sa_flags = SA_RESTART};
	struct itimerval timer = {
		.it_value.tv_sec = (time_t)(settings.duration_ns / NS_PER_SECOND),
		.it_value.tv_usec = (suseconds_t)(settings.duration_ns % NS_PER_SECOND / 1000),
	};
	uint64_t cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
	uint64_t wall_ns = clock_ns(CLOCK_MONOTONIC);

	MUST(sigaction(SIGALRM, &action, NULL));
	MUST(setitimer(ITIMER_REAL, &timer, NULL));
	running->work(&workers[0]);
	return (struct result){
		.ops = ops_of(&workers[0]),
		.wall_ns = clock_ns(CLOCK_MONOTONIC) - wall_ns,
		.cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID) - cpu_ns,
		.share = -1,
	};
}

struct result run_for_duration(const struct workload *workload)
{
	unsigned count = settings.threads ? settings.threads : 1;
	struct totals totals = {0};

	running = workload;
	workers = allocate(count, sizeof(*workers));
	for (unsigned i = 0; i < count; i++) {
		workers[i].id = i;
		workers[i].value = (i + 1) * UINT64_C(0x9e3779b97f4a7c15);
	}
	workload->setup();

	struct result result = settings.threads ? run_threads() : run_on_main_thread();

	for (unsigned i = 0; i < count; i++) {
		totals.ops += ops_of(&workers[i]);
		totals.tally += workers[i].tally;
	}
	result.latency = collect_waits(workers, count);
	workload->check(totals);
	free(workers);
	return result;
}
