/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * probe.c - measures the costs of machine.h on the real machine, in about a second, and prints
 * them as JSON, in nanoseconds. It uses the first two CPUs that it may, and no lock library.
 * "probe transfer" measures that cost alone, in a few hundredths of a second.
 */
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <urcu/arch.h>

#include "../bench/bench.h"

#define BATCHES          15
#define TRIALS           1001
#define LINKS            64
#define PASSES           60
#define SLICES           9
#define ASLEEP_NS        20000  /* a thread that is woken has slept about this long */
#define GAP_NS           500000 /* between two readings of the clock: another thread had the CPU */
#define WATCHDOG_SECONDS 25

static int cpus[2];
static _Atomic uint32_t turn APART;
static atomic_bool done APART;
static _Atomic uint64_t woken_at APART;

static _Atomic uint64_t futex_calls APART, sleeps;

/* Far enough apart, and linked in such an order, that the processor cannot fetch ahead. */
static struct link {
	_Alignas(1024) struct link *volatile next;
} links[LINKS];

static uint64_t now(void)
{
	return clock_ns(CLOCK_MONOTONIC);
}

static int ascending(const void *left, const void *right)
{
	double a = *(const double *)left, b = *(const double *)right;

	return (a > b) - (a < b);
}

static double median(double *values, size_t count)
{
	qsort(values, count, sizeof(*values), ascending);
	return values[count / 2];
}

/* Inlined, so that the action is too. */
static inline __attribute__((always_inline)) double time_of(void (*action)(void), unsigned repeats)
{
	double times[BATCHES];

	for (unsigned batch = 0; batch < BATCHES; batch++) {
		uint64_t began = now();

		for (unsigned i = 0; i < repeats; i++)
			action();
		times[batch] = (double)(now() - began) / repeats;
	}
	return median(times, BATCHES);
}

static void futex(int operation, uint32_t value)
{
	long result = syscall(SYS_futex, &turn, operation, value, NULL, NULL, 0);

	futex_calls++;
	sleeps += operation == FUTEX_WAIT_PRIVATE && result == 0;
}

static void access_1000(void)
{
	static volatile uint64_t words[10];

	for (unsigned i = 0; i < 100; i++)
#pragma GCC unroll 5
		for (unsigned j = 0; j < 5; j++)
			words[j] = words[j + 5];
}

static void step_1000(void)
{
	do_steps(1, 1000);
}

static void swap(void)
{
	uint32_t expected = 0;

	atomic_compare_exchange_strong(&turn, &expected, 0);
}

static void relax(void)
{
	caa_cpu_relax();
}

static void read_clock(void)
{
	now();
}

static void wake(void)
{
	futex(FUTEX_WAKE_PRIVATE, 1);
}

static void yield(void)
{
	sched_yield();
}

/* The ways to wait while it is the other's turn. Thread 0 measures, and thread 1 is its partner. */
static void spin_while(uint32_t other)
{
	while (atomic_load_explicit(&turn, memory_order_acquire) == other)
		continue;
}

static void yield_while(uint32_t other)
{
	while (turn == other)
		sched_yield();
}

static void sleep_while(uint32_t other)
{
	while (turn == other)
		futex(FUTEX_WAIT_PRIVATE, other);
}

static void (*wait_while)(uint32_t other);

static void pass_to(uint32_t other)
{
	atomic_store_explicit(&turn, other, memory_order_release);
	if (wait_while == sleep_while)
		wake();
}

static void there_and_back(void)
{
	pass_to(1);
	wait_while(1);
}

static void pin(int cpu)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET((size_t)cpu, &set);
	MUST(sched_setaffinity(0, sizeof(set), &set));
}

static void *answer(void *cpu)
{
	pin(*(int *)cpu);
	for (wait_while(0); !done; wait_while(0))
		pass_to(0);
	return NULL;
}

static void *report_waking(void *cpu)
{
	pin(*(int *)cpu);
	for (sleep_while(0); !done; sleep_while(0)) {
		woken_at = now();
		turn = 0;
	}
	return NULL;
}

static void *rewrite_links(void *cpu)
{
	pin(*(int *)cpu);
	for (spin_while(0); !done; spin_while(0)) {
		for (unsigned i = 0, at = 0; i < LINKS; at = (at + ++i) % LINKS)
			links[at].next = i + 1 < LINKS ? &links[(at + i + 1) % LINKS] : NULL;
		pass_to(0);
	}
	return NULL;
}

static pthread_t start_partner(void *(*body)(void *), int *cpu, void (*waiting)(uint32_t))
{
	pthread_t partner;

	done = false;
	turn = 0;
	wait_while = waiting;
	MUST(pthread_create(&partner, NULL, body, cpu));
	return partner;
}

static void stop_partner(pthread_t partner)
{
	done = true;
	pass_to(1);
	MUST(pthread_join(partner, NULL));
}

static double time_of_pass(int *cpu, void (*waiting)(uint32_t))
{
	pthread_t partner = start_partner(answer, cpu, waiting);
	double time = time_of(there_and_back, PASSES) / 2;

	stop_partner(partner);
	return time;
}

static double time_of_transfer(void)
{
	static double times[TRIALS];
	pthread_t partner = start_partner(rewrite_links, &cpus[1], spin_while);

	for (unsigned i = 0; i < TRIALS; i++) {
		there_and_back();

		uint64_t began = now();

		for (const struct link *link = links; link;)
			link = link->next;
		times[i] = (double)(now() - began) / LINKS;
	}
	stop_partner(partner);
	return median(times, TRIALS);
}

static double time_of_switching(void)
{
	return time_of_pass(&cpus[0], yield_while) - time_of(yield, 100);
}

/* A thread that is preempted by the one it wakes does not get as far as sleeping; so count. */
static double time_of_queueing(void)
{
	double times[BATCHES];

	for (unsigned i = 0; i < BATCHES; i++) {
		/* Afresh each time, since what is left is small beside their drift. */
		double call = time_of(wake, 100), switching = time_of_switching();

		futex_calls = sleeps = 0;

		double pass = time_of_pass(&cpus[0], sleep_while), passes = 2.0 * BATCHES * PASSES;

		times[i] = ((pass - switching) * passes - call * (double)futex_calls) / 2 /
			   (double)(sleeps + 1);
	}
	return median(times, BATCHES);
}

/* Both from the start of the call that wakes a thread on an idle CPU. */
static void time_waking(double *returned, double *running)
{
	static double calls[TRIALS], waits[TRIALS];
	pthread_t partner = start_partner(report_waking, &cpus[1], sleep_while);

	for (unsigned i = 0; i < TRIALS; i++) {
		uint64_t began = now() + ASLEEP_NS;

		while (now() < began)
			continue;
		pass_to(1);
		calls[i] = (double)(now() - began);
		spin_while(1);
		waits[i] = (double)(woken_at - began);
	}
	stop_partner(partner);
	*returned = median(calls, TRIALS);
	*running = median(waits, TRIALS);
}

static double cpu_time_of_timed_sleep(void)
{
	uint64_t began = clock_ns(CLOCK_THREAD_CPUTIME_ID);

	for (unsigned i = 0; i < TRIALS; i++)
		sleep_ns(ASLEEP_NS);
	return (double)(clock_ns(CLOCK_THREAD_CPUTIME_ID) - began) / TRIALS;
}

static double time_of_slice(void)
{
	pthread_t partner = start_partner(answer, &cpus[0], spin_while);
	double gaps[SLICES];
	uint64_t last = now();

	for (unsigned found = 0; found < SLICES;) {
		uint64_t time = now();

		if (time - last > GAP_NS)
			gaps[found++] = (double)(time - last);
		last = time;
	}
	stop_partner(partner);
	return median(gaps, SLICES);
}

static void choose_cpus(void)
{
	cpu_set_t set;
	unsigned found = 0;

	MUST(sched_getaffinity(0, sizeof(set), &set));
	for (int cpu = 0; cpu < CPU_SETSIZE && found < 2; cpu++)
		if (CPU_ISSET((size_t)cpu, &set))
			cpus[found++] = cpu;
	if (found < 2)
		fail("measuring the costs takes two CPUs");
	pin(cpus[0]);
}

/* A cost found by subtraction can come out as less than nothing. */
static double print(const char *name, double ns)
{
	static const char *separator = "{";

	printf("%s\"%s\": %.3f", separator, name, ns > 0.001 ? ns : 0.001);
	separator = ", ";
	return ns;
}

static void print_the_rest(void)
{
	double returned = 0, running = 0;

	print("access", time_of(access_1000, 1000) / 1000);
	print("step", time_of(step_1000, 500) / 1000);
	print("atomic", time_of(swap, 100000));
	print("relax", time_of(relax, 20000));
	print("clock", time_of(read_clock, 20000));

	double call = print("system_call", time_of(wake, 5000));
	double queueing = print("queueing", time_of_queueing());

	print("yield", time_of(yield, 5000));

	double switching = print("switching", time_of_switching());

	print("timer", cpu_time_of_timed_sleep() - call - queueing - switching);
	time_waking(&returned, &running);
	print("interrupt", returned - call - queueing);
	print("wake_up", running - call);
	print("slice", time_of_slice());
}

int main(int argc, char **argv)
{
	if (argc > 2 || (argc == 2 && strcmp(argv[1], "transfer") != 0))
		fail("usage: probe [transfer]");
	alarm(WATCHDOG_SECONDS);
	choose_cpus();
	print("transfer", time_of_transfer());
	if (argc == 1)
		print_the_rest();
	puts("}");
	return EXIT_SUCCESS;
}
