/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.c - workloads in which threads compete for exclusive locks.
 */
#include "section.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>

#define HOLDER_SLEEP_NS 50000
#define LOCK_TIMEOUT_NS 1000000
#define VISIT_EVERY_NS  200000
#define INPUT_WAIT_NS   500000

struct guarded {
	pthread_mutex_t mutex APART;
	struct section section;
};

static struct guarded one;
static struct guarded *many;
static sem_t semaphore APART;

/* Inlined, so that each workload's loop calls the library directly. */
static inline __attribute__((always_inline)) void
take_turn(struct worker *self, void (*acquire)(struct worker *), void (*release)(void))
{
	uint64_t began = wait_begins();

	acquire(self);
	wait_ends(self, began);
	section_write(&one.section);
	release();
	count_op(self);
	work_outside(self);
}

static inline __attribute__((always_inline)) void
compete(struct worker *self, void (*acquire)(struct worker *), void (*release)(void))
{
	do {
		take_turn(self, acquire, release);
	} while (!stopping());
}

static void setup_one(void)
{
	MUST(pthread_mutex_init(&one.mutex, NULL));
	MUST(sem_init(&semaphore, 0, 1));
}

static void check_one(struct totals totals)
{
	expect_equal("sections counted", section_count(&one.section), totals.ops);
}

static inline void lock(struct worker *self)
{
	(void)self;
	MUST(pthread_mutex_lock(&one.mutex));
}

static inline void unlock(void)
{
	MUST(pthread_mutex_unlock(&one.mutex));
}

static void work_mutex(struct worker *self)
{
	compete(self, lock, unlock);
}

/* A turn whose wait is timed from `began`, unless that is 0. A supplier's is only tallied. */
static inline __attribute__((always_inline)) void visit(struct worker *self, uint64_t began)
{
	lock(self);
	wait_ends(self, began);
	section_write(&one.section);
	unlock();
	if (self->supplier)
		self->tally++;
	else
		count_op(self);
	work_outside(self);
}

/* Thread 0 needs the lock only now and then, and always times its waits. */
static void work_occasional(struct worker *self)
{
	self->supplier = self->id == 0;
	do {
		uint64_t began = 0;

		if (self->supplier) {
			sleep_ns(VISIT_EVERY_NS);
			began = clock_ns(CLOCK_MONOTONIC);
		}
		visit(self, began);
	} while (!stopping());
}

/* Every other thread only loads the common mutex. The rest are busy with one of their own. */
static void work_aside(struct worker *self)
{
	pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;

	self->supplier = self->id % 2;
	do {
		for (unsigned i = 0; !self->supplier && i < settings.size; i++) {
			MUST(pthread_mutex_lock(&own));
			work_outside(self);
			MUST(pthread_mutex_unlock(&own));
		}
		visit(self, 0);
	} while (!stopping());
}

static void check_visits(struct totals totals)
{
	expect_equal("sections counted", section_count(&one.section), totals.ops + totals.tally);
}

/* A thread leaves the lock without a word, as a server's does when it reads its next request. */
static void work_bursts(struct worker *self)
{
	do {
		for (unsigned left = 1 + random_below(self, 2 * settings.size); left; left--)
			take_turn(self, lock, unlock);
		sleep_ns(INPUT_WAIT_NS);
	} while (!stopping());
}

/* Does other work after each refusal, and blocks only when it has been refused four times. */
static inline void try_first(struct worker *self)
{
	for (int tries = 0; tries < 4; tries++) {
		if (pthread_mutex_trylock(&one.mutex) == 0)
			return;
		work_outside(self);
	}
	lock(self);
}

static void work_trylock(struct worker *self)
{
	compete(self, try_first, unlock);
}

static inline void lock_timed(struct worker *self)
{
	int status;

	(void)self;
	do {
		struct timespec deadline = deadline_after(LOCK_TIMEOUT_NS);

		status = pthread_mutex_timedlock(&one.mutex, &deadline);
	} while (status == ETIMEDOUT);
	must_be_zero(status, "pthread_mutex_timedlock");
}

static void work_timedlock(struct worker *self)
{
	compete(self, lock_timed, unlock);
}

/* Gives up the CPU with the lock held, and sees that nobody else got in meanwhile. */
static inline void unlock_after(int (*pause)(void))
{
	uint64_t count = section_count(&one.section);

	MUST(pause());
	expect_equal("sections counted during a pause", section_count(&one.section), count);
	unlock();
}

static inline void yield_and_unlock(void)
{
	unlock_after(sched_yield);
}

static void work_yielder(struct worker *self)
{
	compete(self, lock, yield_and_unlock);
}

static int nap(void)
{
	sleep_ns(HOLDER_SLEEP_NS);
	return 0;
}

static inline void sleep_and_unlock(void)
{
	unlock_after(nap);
}

static void work_sleeper(struct worker *self)
{
	compete(self, lock, sleep_and_unlock);
}

static inline void take(struct worker *self)
{
	(void)self;
	MUST(sem_wait(&semaphore));
}

static inline void give(void)
{
	MUST(sem_post(&semaphore));
}

static void work_semaphore(struct worker *self)
{
	compete(self, take, give);
}

static void setup_many(void)
{
	setup_one();
	many = allocate(settings.size, sizeof(*many));
	for (unsigned i = 0; i < settings.size; i++)
		MUST(pthread_mutex_init(&many[i].mutex, NULL));
}

static void check_many(struct totals totals)
{
	uint64_t sum = 0;

	for (unsigned i = 0; i < settings.size; i++)
		sum += section_count(&many[i].section);
	expect_equal("sections counted", sum, totals.ops);
}

static inline struct guarded *enter_any(struct worker *self)
{
	struct guarded *chosen = &many[random_below(self, settings.size)];
	uint64_t began = wait_begins();

	MUST(pthread_mutex_lock(&chosen->mutex));
	wait_ends(self, began);
	section_write(&chosen->section);
	return chosen;
}

static void work_many(struct worker *self)
{
	do {
		MUST(pthread_mutex_unlock(&enter_any(self)->mutex));
		count_op(self);
		work_outside(self);
	} while (!stopping());
}

static void work_nested(struct worker *self)
{
	do {
		struct guarded *outer = enter_any(self);

		lock(self);
		section_write(&one.section);
		unlock();
		MUST(pthread_mutex_unlock(&outer->mutex));
		count_op(self);
		work_outside(self);
	} while (!stopping());
}

static void check_nested(struct totals totals)
{
	check_many(totals);
	check_one(totals);
}

/* Each link is found through the last, so a new holder takes its cache misses one by one. */
static struct link {
	struct link *next;
	uint64_t visits;
} APART *chain;

static void setup_chain(void)
{
	setup_one();
	for (unsigned i = 0; i < settings.size; i++) {
		/* Unevenly spaced, so that the processor cannot fetch ahead. */
		struct link *link = allocate(1 + i % 7, sizeof(*link));

		link->next = chain;
		chain = link;
	}
}

static inline void walk_and_unlock(void)
{
	for (struct link *link = chain; link; link = link->next)
		link->visits++;
	unlock();
}

static void work_chain(struct worker *self)
{
	compete(self, lock, walk_and_unlock);
}

static void check_chain(struct totals totals)
{
	check_one(totals);
	for (const struct link *link = chain; link; link = link->next)
		expect_equal("visits to a link", link->visits, totals.ops);
}

const struct workload lock_workloads[] = {
	{"mutex", "one mutex", 8, 0, setup_one, work_mutex, check_one, NULL},
	{"occasional", "one mutex, and the waits of a thread that takes it every 200 us", 9, 2,
	 setup_one, work_occasional, check_visits, NULL},
	{"bursts", "one mutex, taken about --size times between sleeps of 0.5 ms", 8, 0, setup_one,
	 work_bursts, check_one, NULL},
	{"aside", "threads that take a mutex of their own --size times, and a busy one once", 8, 2,
	 setup_one, work_aside, check_visits, NULL},
	{"trylock", "one mutex, tried four times before blocking", 8, 0, setup_one, work_trylock,
	 check_one, NULL},
	{"timedlock", "one mutex, taken with a 1 ms timeout", 8, 0, setup_one, work_timedlock,
	 check_one, NULL},
	{"yielder", "one mutex whose holder yields", 8, 0, setup_one, work_yielder, check_one,
	 NULL},
	{"sleeper", "one mutex whose holder sleeps 50 us", 8, 0, setup_one, work_sleeper, check_one,
	 NULL},
	{"sem-lock", "a semaphore as a lock", 8, 0, setup_one, work_semaphore, check_one, NULL},
	{"many", "one of --size mutexes, at random", 8, 0, setup_many, work_many, check_many, NULL},
	{"nested", "one of --size mutexes, and inside it a common one", 8, 0, setup_many,
	 work_nested, check_nested, NULL},
	{"chain", "one mutex over a linked list of --size cache lines", 8, 0, setup_chain,
	 work_chain, check_chain, NULL},
	{0},
};
