/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * pingpong.c - threads pass one turn round a ring. An operation is one pass.
 */
#include "../bench.h"

#include <pthread.h>
#include <semaphore.h>

struct seat {
	pthread_cond_t cond APART;
	sem_t semaphore APART;
};

static pthread_mutex_t mutex APART;
static struct seat *seats;
static struct {
	uint64_t passes;
	unsigned turn;
	bool over;
	_Atomic unsigned flag;
} game APART;

static void setup(void)
{
	MUST(pthread_mutex_init(&mutex, NULL));
	seats = allocate(settings.threads, sizeof(*seats));
	for (unsigned i = 0; i < settings.threads; i++) {
		MUST(pthread_cond_init(&seats[i].cond, NULL));
		MUST(sem_init(&seats[i].semaphore, 0, i == 0));
	}
}

/* Once the game is over the turn goes round one more time, sending each thread home. */
static bool play(struct worker *self, unsigned next)
{
	if (game.turn != self->id)
		fail("wrong result: a thread ran out of turn");
	game.turn = next;
	game.passes++;
	count_op(self);
	if (stopping())
		game.over = true;
	return !game.over;
}

static void work_cond(struct worker *self)
{
	unsigned next = (self->id + 1) % settings.threads;

	for (bool playing = true; playing; work_outside(self)) {
		uint64_t began = wait_begins();

		MUST(pthread_mutex_lock(&mutex));
		while (game.turn != self->id)
			MUST(pthread_cond_wait(&seats[self->id].cond, &mutex));
		wait_ends(self, began);
		playing = play(self, next);
		MUST(pthread_cond_signal(&seats[next].cond));
		MUST(pthread_mutex_unlock(&mutex));
	}
}

/* Busy-waits through the mutex, and returns holding it: most acquisitions achieve nothing. */
static void poll_for_turn(const struct worker *self)
{
	MUST(pthread_mutex_lock(&mutex));
	while (game.turn != self->id) {
		MUST(pthread_mutex_unlock(&mutex));
		MUST(pthread_mutex_lock(&mutex));
	}
}

/* With outside work, a thread does it during its turn, and locks again to pass the turn on. */
static void work_polling(struct worker *self)
{
	unsigned next = (self->id + 1) % settings.threads;

	for (bool playing = true; playing;) {
		poll_for_turn(self);
		if (settings.outside) {
			MUST(pthread_mutex_unlock(&mutex));
			work_outside(self);
			MUST(pthread_mutex_lock(&mutex));
		}
		self->value = do_steps(self->value, settings.inside);
		playing = play(self, next);
		MUST(pthread_mutex_unlock(&mutex));
	}
}

static void work_semaphore(struct worker *self)
{
	unsigned next = (self->id + 1) % settings.threads;

	for (bool playing = true; playing; work_outside(self)) {
		uint64_t began = wait_begins();

		MUST(sem_wait(&seats[self->id].semaphore));
		wait_ends(self, began);
		playing = play(self, next);
		MUST(sem_post(&seats[next].semaphore));
	}
}

/* Calls no library: the time of a pass is that of moving a cache line between the CPUs. */
static void work_flag(struct worker *self)
{
	unsigned next = (self->id + 1) % settings.threads;

	for (bool playing = true; playing;) {
		/* Acquire: pairs with the release below. */
		while (atomic_load_explicit(&game.flag, memory_order_acquire) != self->id)
			continue;
		playing = play(self, next);
		atomic_store_explicit(&game.flag, next, memory_order_release);
	}
}

static void check(struct totals totals)
{
	expect_equal("passes", game.passes, totals.ops);
}

const struct workload pingpong_workloads[] = {
	{"cond-pingpong", "a turn passed by conditions", 2, 2, setup, work_cond, check, NULL},
	{"sem-pingpong", "a turn passed by semaphores", 2, 2, setup, work_semaphore, check, NULL},
	{"poll-pingpong", "a turn polled for under a mutex", 2, 2, setup, work_polling, check,
	 NULL},
	{"flag-pingpong", "a turn spun for, with no lock", 2, 2, setup, work_flag, check, NULL},
	{0},
};
