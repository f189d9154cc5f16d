/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * queue.c - a bounded queue of --size slots between producers and consumers.
 *
 * Threads with an even id produce. An operation is one item consumed. Producers add their items
 * to the tally and consumers subtract them, so it ends at zero. The last producer to stop sends
 * each consumer an END.
 */
#include "../bench.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>

#define END             0
#define WAIT_TIMEOUT_NS 1000000

static pthread_mutex_t mutex APART;
static pthread_cond_t not_full APART, not_empty APART;
static sem_t free_slots APART, full_slots APART;
static atomic_uint producers_left APART;
static uint64_t *slots APART;
static struct {
	unsigned head;
	unsigned length;
} ring APART;

static void setup(void)
{
	MUST(pthread_mutex_init(&mutex, NULL));
	MUST(pthread_cond_init(&not_full, NULL));
	MUST(pthread_cond_init(&not_empty, NULL));
	MUST(sem_init(&free_slots, 0, settings.size));
	MUST(sem_init(&full_slots, 0, 0));
	slots = allocate(settings.size, sizeof(*slots));
	producers_left = (settings.threads + 1) / 2;
}

static void ring_push(uint64_t item)
{
	if (ring.length == settings.size)
		fail("wrong result: the queue overflowed");
	do_steps(item, settings.inside);
	slots[(ring.head + ring.length++) % settings.size] = item;
}

static uint64_t ring_pop(void)
{
	uint64_t item = slots[ring.head];

	if (ring.length-- == 0)
		fail("wrong result: the queue underflowed");
	do_steps(item, settings.inside);
	ring.head = (ring.head + 1) % settings.size;
	return item;
}

static enum {
	UNTIMED,
	TIMED,
	POLLED
} waits;

static void await(pthread_cond_t *cond)
{
	if (waits == UNTIMED) {
		MUST(pthread_cond_wait(cond, &mutex));
	} else if (waits == POLLED) {
		MUST(pthread_mutex_unlock(&mutex));
		MUST(pthread_mutex_lock(&mutex));
	} else {
		struct timespec deadline = deadline_after(WAIT_TIMEOUT_NS);
		int status = pthread_cond_timedwait(cond, &mutex, &deadline);

		if (status != ETIMEDOUT)
			must_be_zero(status, "pthread_cond_timedwait");
	}
}

static void setup_timed(void)
{
	waits = TIMED;
	setup();
}

static void setup_polled(void)
{
	waits = POLLED;
	setup();
}

static void cond_put(uint64_t item)
{
	MUST(pthread_mutex_lock(&mutex));
	while (ring.length == settings.size)
		await(&not_full);
	ring_push(item);
	MUST(pthread_cond_signal(&not_empty));
	MUST(pthread_mutex_unlock(&mutex));
}

static uint64_t cond_get(void)
{
	MUST(pthread_mutex_lock(&mutex));
	while (ring.length == 0)
		await(&not_empty);

	uint64_t item = ring_pop();

	MUST(pthread_cond_signal(&not_full));
	MUST(pthread_mutex_unlock(&mutex));
	return item;
}

static void semaphore_put(uint64_t item)
{
	MUST(sem_wait(&free_slots));
	MUST(pthread_mutex_lock(&mutex));
	ring_push(item);
	MUST(pthread_mutex_unlock(&mutex));
	MUST(sem_post(&full_slots));
}

static uint64_t semaphore_get(void)
{
	MUST(sem_wait(&full_slots));
	MUST(pthread_mutex_lock(&mutex));

	uint64_t item = ring_pop();

	MUST(pthread_mutex_unlock(&mutex));
	MUST(sem_post(&free_slots));
	return item;
}

static void produce(struct worker *self, void (*put)(uint64_t))
{
	self->supplier = true;
	do {
		uint64_t item = 1 + random_below(self, UINT32_MAX);
		uint64_t began = wait_begins();

		put(item);
		wait_ends(self, began);
		self->tally += item;
		work_outside(self);
	} while (!stopping());
	if (atomic_fetch_sub(&producers_left, 1) == 1)
		for (unsigned i = 0; i < settings.threads / 2; i++)
			put(END);
}

static void consume(struct worker *self, uint64_t (*get)(void))
{
	for (;;) {
		uint64_t began = wait_begins();
		uint64_t item = get();

		wait_ends(self, began);
		if (item == END)
			return;
		self->tally -= item;
		count_op(self);
		work_outside(self);
	}
}

static void work_cond(struct worker *self)
{
	if (self->id % 2 == 0)
		produce(self, cond_put);
	else
		consume(self, cond_get);
}

static void work_semaphore(struct worker *self)
{
	if (self->id % 2 == 0)
		produce(self, semaphore_put);
	else
		consume(self, semaphore_get);
}

static void check(struct totals totals)
{
	expect_equal("sum produced less sum consumed", totals.tally, 0);
	expect_equal("items left", ring.length, 0);
}

const struct workload queue_workloads[] = {
	{"queue", "a bounded queue made of a mutex and two conditions", 8, 2, setup, work_cond,
	 check, NULL},
	{"timed-queue", "the same, waiting with a 1 ms timeout", 8, 2, setup_timed, work_cond,
	 check, NULL},
	{"poll-queue", "the same, busy-waiting through the mutex", 2, 2, setup_polled, work_cond,
	 check, NULL},
	{"sem-queue", "a bounded queue made of a mutex and two semaphores", 8, 2, setup,
	 work_semaphore, check, NULL},
	{0},
};
