/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * barrier.c - threads meet at a barrier, round after round.
 *
 * An operation is one thread's crossing; the tally counts serial threads.
 */
#include "../bench.h"

#include <pthread.h>

static pthread_barrier_t barrier APART;
static pthread_mutex_t mutex APART;
static pthread_cond_t released APART;
static struct {
	unsigned arrived;
	uint64_t generation;
} meeting APART;

/* Thread 0 names the last round before it enters it, so all agree on when to stop. */
static _Atomic uint64_t last_round APART;

static void setup(void)
{
	MUST(pthread_barrier_init(&barrier, NULL, settings.threads));
	MUST(pthread_mutex_init(&mutex, NULL));
	MUST(pthread_cond_init(&released, NULL));
}

/* Each of these returns whether the caller is the round's serial thread. */
static bool cross_native(void)
{
	int status = pthread_barrier_wait(&barrier);

	if (status != PTHREAD_BARRIER_SERIAL_THREAD)
		must_be_zero(status, "pthread_barrier_wait");
	return status != 0;
}

static bool cross_by_broadcast(void)
{
	MUST(pthread_mutex_lock(&mutex));

	uint64_t generation = meeting.generation;
	bool last = ++meeting.arrived == settings.threads;

	if (last) {
		meeting.arrived = 0;
		meeting.generation++;
		MUST(pthread_cond_broadcast(&released));
	}
	while (meeting.generation == generation)
		MUST(pthread_cond_wait(&released, &mutex));
	MUST(pthread_mutex_unlock(&mutex));
	return last;
}

static void go_round(struct worker *self, bool (*cross)(void))
{
	/* The workers are one array. */
	const struct worker *neighbour = self - self->id + (self->id + 1) % settings.threads;
	uint64_t round = 0;

	do {
		round++;
		if (self->id == 0 && stopping())
			atomic_store_explicit(&last_round, round, memory_order_relaxed);
		work_outside(self);
		count_op(self);

		uint64_t began = wait_begins();

		self->tally += cross();
		wait_ends(self, began);
		/* Only now and then, since looking costs a cache miss. */
		if (round % 64 == 1 && ops_of(neighbour) < round)
			fail("wrong result: a thread crossed before its neighbour arrived");
	} while (atomic_load_explicit(&last_round, memory_order_relaxed) != round);
}

static void work_native(struct worker *self)
{
	go_round(self, cross_native);
}

static void work_broadcast(struct worker *self)
{
	go_round(self, cross_by_broadcast);
}

static void check(struct totals totals)
{
	expect_equal("crossings", totals.ops, last_round * settings.threads);
	expect_equal("serial threads", totals.tally, last_round);
}

const struct workload barrier_workloads[] = {
	{"barrier", "pthread_barrier_wait", 8, 1, setup, work_native, check, NULL},
	{"cond-barrier", "a barrier made of a broadcast", 4, 1, setup, work_broadcast, check, NULL},
	{0},
};
