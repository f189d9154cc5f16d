/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * crowd.c - very many threads block on one object, and are then all let through.
 *
 * An operation is one waiter's passage. Two phases are timed: from the start until everyone has
 * arrived, and from the release until everyone has passed. Creating and joining the threads is
 * not, nor is the pause between the phases in which the last waiters fall asleep.
 */
#include "../bench.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

#define STACK_BYTES ((size_t)256 * 1024)
#define SETTLE_NS   10000000

struct obstacle {
	void (*close)(void);
	void (*pass)(void);
	void (*open)(void);
};

/* A point that every thread goes by. The last one opens the gate. */
struct milestone {
	atomic_uint count;
	struct gate all_by;
} APART;

static const struct obstacle *obstacle;
static struct milestone created, arrived, passed;
static struct gate start, finish;
static pthread_mutex_t mutex APART;
static pthread_cond_t cond APART;
static sem_t semaphore APART;
static bool is_open APART;

static void milestone_init(struct milestone *milestone)
{
	milestone->count = 0;
	gate_init(&milestone->all_by);
}

static void milestone_reach(struct milestone *milestone)
{
	if (atomic_fetch_add(&milestone->count, 1) + 1 == settings.threads)
		gate_open(&milestone->all_by);
}

static void milestone_await(struct milestone *milestone)
{
	gate_wait(&milestone->all_by);
	gate_destroy(&milestone->all_by);
}

static void *waiter(void *unused)
{
	milestone_reach(&created);
	gate_wait(&start);
	milestone_reach(&arrived);
	obstacle->pass();
	milestone_reach(&passed);
	gate_wait(&finish);
	return unused;
}

static void open_start(void)
{
	gate_open(&start);
}

static void time_phase(struct result *result, void (*begin)(void), struct milestone *end)
{
	uint64_t cpu_ns = clock_ns(CLOCK_PROCESS_CPUTIME_ID);
	uint64_t wall_ns = clock_ns(CLOCK_MONOTONIC);

	begin();
	milestone_await(end);
	result->wall_ns += clock_ns(CLOCK_MONOTONIC) - wall_ns;
	result->cpu_ns += clock_ns(CLOCK_PROCESS_CPUTIME_ID) - cpu_ns;
}

static void gather(pthread_t *threads)
{
	pthread_attr_t attributes;

	milestone_init(&created);
	milestone_init(&arrived);
	milestone_init(&passed);
	gate_init(&start);
	gate_init(&finish);
	MUST(pthread_attr_init(&attributes));
	MUST(pthread_attr_setstacksize(&attributes, STACK_BYTES));
	for (unsigned i = 0; i < settings.threads; i++)
		MUST(pthread_create(&threads[i], &attributes, waiter, NULL));
	MUST(pthread_attr_destroy(&attributes));
	milestone_await(&created);
}

static void disperse(const pthread_t *threads)
{
	gate_open(&finish);
	for (unsigned i = 0; i < settings.threads; i++)
		MUST(pthread_join(threads[i], NULL));
	gate_destroy(&start);
	gate_destroy(&finish);
}

static struct result measure(const struct obstacle *chosen)
{
	pthread_t *threads = allocate(settings.threads, sizeof(*threads));
	uint64_t end = clock_ns(CLOCK_MONOTONIC) + settings.duration_ns;
	struct result result = {.share = -1};

	obstacle = chosen;
	MUST(pthread_mutex_init(&mutex, NULL));
	MUST(pthread_cond_init(&cond, NULL));
	MUST(sem_init(&semaphore, 0, 0));
	do {
		gather(threads);
		obstacle->close();
		time_phase(&result, open_start, &arrived);
		sleep_ns(SETTLE_NS);
		expect_equal("threads that passed too early", passed.count, 0);
		time_phase(&result, obstacle->open, &passed);
		result.ops += settings.threads;
		disperse(threads);
	} while (clock_ns(CLOCK_MONOTONIC) < end);
	free(threads);
	return result;
}

static void mutex_close(void)
{
	MUST(pthread_mutex_lock(&mutex));
}

static void mutex_open(void)
{
	MUST(pthread_mutex_unlock(&mutex));
}

static void mutex_pass(void)
{
	mutex_close();
	mutex_open();
}

static struct result measure_mutex(void)
{
	static const struct obstacle held_mutex = {mutex_close, mutex_pass, mutex_open};

	return measure(&held_mutex);
}

static void cond_close(void)
{
	is_open = false;
}

static void cond_pass(void)
{
	MUST(pthread_mutex_lock(&mutex));
	while (!is_open)
		MUST(pthread_cond_wait(&cond, &mutex));
	MUST(pthread_mutex_unlock(&mutex));
}

static void cond_open(void)
{
	MUST(pthread_mutex_lock(&mutex));
	is_open = true;
	MUST(pthread_cond_broadcast(&cond));
	MUST(pthread_mutex_unlock(&mutex));
}

static struct result measure_cond(void)
{
	static const struct obstacle false_condition = {cond_close, cond_pass, cond_open};

	return measure(&false_condition);
}

static void semaphore_close(void)
{
	expect_equal("permits left over", sem_trywait(&semaphore) == 0, 0);
}

static void semaphore_pass(void)
{
	MUST(sem_wait(&semaphore));
}

static void semaphore_open(void)
{
	for (unsigned i = 0; i < settings.threads; i++)
		MUST(sem_post(&semaphore));
}

static struct result measure_semaphore(void)
{
	static const struct obstacle no_permits = {semaphore_close, semaphore_pass, semaphore_open};

	return measure(&no_permits);
}

const struct workload crowd_workloads[] = {
	{"mutex-crowd", "a crowd queued on a mutex", 1000, 1, .measure = measure_mutex},
	{"cond-crowd", "a crowd woken by one broadcast", 1000, 1, .measure = measure_cond},
	{"sem-crowd", "a crowd given one permit each", 1000, 1, .measure = measure_semaphore},
	{0},
};
