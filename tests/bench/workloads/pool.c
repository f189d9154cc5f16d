/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * pool.c - a thread pool. Thread 0 submits tasks of --outside steps, and the others run them.
 *
 * An operation is one task run; the tally counts the tasks submitted.
 */
#include "../bench.h"

#include <pthread.h>

#define IDLE_PERIOD_NS (NS_PER_SECOND / 100)

static pthread_mutex_t mutex APART;
static pthread_cond_t has_tasks APART, all_done APART;
static struct {
	unsigned queued;
	unsigned unfinished;
	bool closed;
} pool APART;

static void setup(void)
{
	MUST(pthread_mutex_init(&mutex, NULL));
	MUST(pthread_cond_init(&has_tasks, NULL));
	MUST(pthread_cond_init(&all_done, NULL));
}

/* Signals after unlocking, which the other workloads do not. */
static void submit(struct worker *self)
{
	MUST(pthread_mutex_lock(&mutex));
	pool.queued++;
	pool.unfinished++;
	MUST(pthread_mutex_unlock(&mutex));
	MUST(pthread_cond_signal(&has_tasks));
	self->tally++;
}

static void submit_batch_and_wait(struct worker *self)
{
	for (unsigned i = 0; i < settings.size; i++)
		submit(self);
	MUST(pthread_mutex_lock(&mutex));
	while (pool.unfinished)
		MUST(pthread_cond_wait(&all_done, &mutex));
	MUST(pthread_mutex_unlock(&mutex));
}

static void submit_one_and_sleep(struct worker *self)
{
	submit(self);
	sleep_ns(IDLE_PERIOD_NS);
}

static void serve(struct worker *self)
{
	MUST(pthread_mutex_lock(&mutex));
	while (pool.queued || !pool.closed) {
		if (!pool.queued) {
			MUST(pthread_cond_wait(&has_tasks, &mutex));
			continue;
		}
		pool.queued--;
		MUST(pthread_mutex_unlock(&mutex));
		work_outside(self);
		count_op(self);
		MUST(pthread_mutex_lock(&mutex));
		if (--pool.unfinished == 0)
			MUST(pthread_cond_signal(&all_done));
	}
	MUST(pthread_mutex_unlock(&mutex));
}

static void take_part(struct worker *self, void (*dispatch)(struct worker *))
{
	if (self->id != 0) {
		serve(self);
		return;
	}
	self->supplier = true;
	while (!stopping())
		dispatch(self);
	MUST(pthread_mutex_lock(&mutex));
	pool.closed = true;
	MUST(pthread_cond_broadcast(&has_tasks));
	MUST(pthread_mutex_unlock(&mutex));
}

static void work_busy(struct worker *self)
{
	take_part(self, submit_batch_and_wait);
}

static void work_idle(struct worker *self)
{
	take_part(self, submit_one_and_sleep);
}

static void check(struct totals totals)
{
	expect_equal("tasks run", totals.ops, totals.tally);
}

const struct workload pool_workloads[] = {
	{"pool", "a thread pool given --size tasks at a time", 5, 2, setup, work_busy, check, NULL},
	{"idle-pool", "a thread pool woken 100 times a second", 5, 2, setup, work_idle, check,
	 NULL},
	{0},
};
