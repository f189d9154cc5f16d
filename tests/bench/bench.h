/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * bench.h - what a lockbench workload is, and the parts that workloads are built from.
 */
#ifndef BENCH_H
#define BENCH_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#define NS_PER_SECOND UINT64_C(1000000000)

/* Two cache lines apart, since processors prefetch lines in pairs. */
#define APART __attribute__((aligned(128)))

struct settings {
	unsigned threads; /* 0: the main thread works, and the process stays single-threaded */
	unsigned inside;  /* steps of work with the lock held */
	unsigned outside; /* steps of work between operations */
	unsigned size;    /* locks, slots or tasks, as the workload says */
	unsigned writes;  /* percent of operations, where some only read */
	uint64_t duration_ns;
	bool time_waits;
};

struct worker {
	unsigned id;
	bool supplier;        /* only feeds the others, so has no share of the operations */
	_Atomic uint64_t ops; /* written by the worker alone, sampled by the main thread */
	struct waits *waits;
	uint64_t value; /* the running result of its work, and its random numbers */
	uint64_t tally; /* whatever the workload's check adds up */
} APART;

struct totals {
	uint64_t ops;
	uint64_t tally;
};

/* The median wait, the 99th and 99.9th percentiles and the longest. All 0: none was timed. */
struct latency {
	uint64_t p50_ns, p99_ns, p999_ns, longest_ns;
};

struct result {
	uint64_t ops;
	uint64_t wall_ns;
	uint64_t cpu_ns;
	struct latency latency;
	double share; /* the slowest thread's operations over the mean; < 0: none */
};

struct workload {
	const char *name;
	const char *summary;
	unsigned threads; /* the default */
	unsigned least_threads;
	void (*setup)(void);
	/* Either every thread runs work() until stopping(), and check() judges the outcome ... */
	void (*work)(struct worker *self);
	void (*check)(struct totals totals);
	/* ... or the workload does its own timing and checking. */
	struct result (*measure)(void);
};

/* Each list ends with a nameless entry. */
extern const struct workload lock_workloads[], rwlock_workloads[], pingpong_workloads[],
	queue_workloads[], pool_workloads[], barrier_workloads[], crowd_workloads[],
	cache_workloads[], service_workloads[];
extern const struct workload store_workloads[] __attribute__((weak));  /* storebench only */
extern const struct workload crypto_workloads[] __attribute__((weak)); /* likewise */

/* The lists that this program has, and then NULL. */
extern const struct workload *const families[];

/* command.c */
extern struct settings settings;
const struct workload *parse_arguments(int argc, char **argv);
void print_result(const struct workload *workload, struct result result);

/* harness.c */
struct stop_flag {
	atomic_bool raised;
} APART;
extern struct stop_flag stop_flag;
struct result run_for_duration(const struct workload *workload);

/* waits.c */
void record_wait(struct worker *self, uint64_t ns);
struct latency collect_waits(struct worker *workers, unsigned count);

/* support.c. A gate holds threads until it opens, without using any primitive under test. */
struct gate {
	int pipe[2];
};
void gate_init(struct gate *gate);
void gate_wait(const struct gate *gate);
void gate_open(const struct gate *gate);
void gate_destroy(const struct gate *gate);

__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);
void expect_equal(const char *what, uint64_t got, uint64_t wanted);
void *allocate(size_t count, size_t size);
uint64_t clock_ns(clockid_t clock);
struct timespec deadline_after(uint64_t ns);
void sleep_ns(uint64_t ns);

/* Ends the run unless a call returns 0. */
#define MUST(call) must_be_zero(call, #call)

static inline void must_be_zero(int status, const char *call)
{
	if (__builtin_expect(status != 0, 0))
		fail("%s returned %d", call, status);
}

static inline bool stopping(void)
{
	return atomic_load_explicit(&stop_flag.raised, memory_order_relaxed);
}

static inline uint64_t ops_of(const struct worker *worker)
{
	return atomic_load_explicit(&worker->ops, memory_order_relaxed);
}

static inline void count_op(struct worker *self)
{
	atomic_store_explicit(&self->ops, ops_of(self) + 1, memory_order_relaxed);
}

/* Under the simulator, lets the steps' time pass and returns how many to really take. */
unsigned simulate_steps(unsigned steps);

/* The unit of work. The empty asm keeps the compiler from folding or moving the steps. */
static inline uint64_t do_steps(uint64_t value, unsigned steps)
{
#ifdef SIMULATED
	steps = simulate_steps(steps);
#endif
	for (unsigned i = 0; i < steps; i++) {
		value = value * UINT64_C(6364136223846793005) + 1;
		__asm__ volatile("" : "+r"(value));
	}
	return value;
}

static inline void work_outside(struct worker *self)
{
	if (settings.outside)
		self->value = do_steps(self->value, settings.outside);
}

static inline unsigned random_below(struct worker *self, unsigned limit)
{
	self->value = do_steps(self->value, 1);
	return (unsigned)((self->value >> 32) * limit >> 32);
}

/* Bracket a blocking call with these two. They read the clock only under --time-waits. */
static inline uint64_t wait_begins(void)
{
	return __builtin_expect(settings.time_waits, 0) ? clock_ns(CLOCK_MONOTONIC) : 0;
}

static inline void wait_ends(struct worker *self, uint64_t began)
{
	if (__builtin_expect(began != 0, 0))
		record_wait(self, clock_ns(CLOCK_MONOTONIC) - began);
}

#endif
