/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * glibc.c - models of glibc's locks. None spins. Each touches its one cache line, sleeps and wakes
 * where glibc's does; what glibc adds for cancellation, timeouts and destruction is left out.
 *
 * The simulated machine orders every access, so an order here only sets the price.
 */
#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "locks.h"

typedef _Atomic uint32_t word;

static void sleep_on(void *address, uint32_t expected)
{
	aqs_kernel(SYS_futex, (long)address, FUTEX_WAIT_PRIVATE, expected, 0, 0, 0);
}

static void wake(void *address, int count)
{
	aqs_kernel(SYS_futex, (long)address, FUTEX_WAKE_PRIVATE, count, 0, 0, 0);
}

/* The three-state mutex. */

enum {
	FREE,
	HELD,
	WANTED
};

struct mutex {
	word state;
	uint32_t owner, users, kind;
};

static void take_as_wanted(word *state)
{
	while (atomic_exchange(state, WANTED) != FREE)
		sleep_on(state, WANTED);
}

static void take(word *state)
{
	uint32_t seen = FREE;

	if (atomic_compare_exchange_strong(state, &seen, HELD))
		return;
	if (seen == WANTED)
		sleep_on(state, WANTED);
	take_as_wanted(state);
}

static void give(word *state)
{
	if (atomic_exchange(state, FREE) == WANTED)
		wake(state, 1);
}

/* Every call starts by reading the kind, which is in the contended line. */
static struct mutex *plain(void *object)
{
	struct mutex *mutex = object;

	if (mutex->kind)
		__builtin_trap();
	return mutex;
}

static void lock(void *object)
{
	struct mutex *mutex = plain(object);

	take(&mutex->state);
	mutex->owner = 1;
	mutex->users++;
}

static void unlock(void *object)
{
	struct mutex *mutex = plain(object);

	mutex->owner = 0;
	mutex->users--;
	give(&mutex->state);
}

/* The condition. Callers hold the mutex. Woken threads compete for it; none is requeued. */

struct cond {
	word sequence;
	word unsignalled; /* too many, after a waiter has seen another's signal */
	word inside;
};

void futex_cond_wait(void *object, void *mutex, void (*let_go)(void *), void (*retake)(void *))
{
	struct cond *cond = object;
	uint32_t sequence = cond->sequence;

	cond->unsignalled++;
	cond->inside++;
	let_go(mutex);
	if (cond->sequence == sequence)
		sleep_on(&cond->sequence, sequence);
	cond->inside--;
	retake(mutex);
}

static void notify(struct cond *cond, uint32_t most)
{
	uint32_t waiters = cond->unsignalled;

	if (!waiters)
		return;

	uint32_t inside = cond->inside;

	waiters = waiters < inside ? waiters : inside;
	cond->unsignalled = waiters < most ? 0 : waiters - most;
	if (waiters) {
		cond->sequence++;
		wake(&cond->sequence, (int)most);
	}
}

void futex_cond_signal(void *cond)
{
	notify(cond, 1);
}

void futex_cond_broadcast(void *cond)
{
	notify(cond, INT_MAX);
}

/* A thread that has slept cannot know that no other sleeps on the mutex. */
static void lock_after_wait(void *object)
{
	struct mutex *mutex = plain(object);
	uint32_t seen = FREE;

	if (!atomic_compare_exchange_strong(&mutex->state, &seen, WANTED))
		take_as_wanted(&mutex->state);
	mutex->owner = 1;
	mutex->users++;
}

static void cond_wait(void *cond, void *mutex)
{
	futex_cond_wait(cond, mutex, unlock, lock_after_wait);
}

/* The semaphore: permits in the low half, and in the high half the threads that found none. */

#define WAITER (UINT64_C(1) << 32)

static void semaphore_init(void *object, unsigned value)
{
	*(uint64_t *)object = value;
}

static void semaphore_wait(void *object)
{
	_Atomic uint64_t *state = object;
	uint64_t seen = *state;

	if ((uint32_t)seen && atomic_compare_exchange_strong(state, &seen, seen - 1))
		return;
	seen = atomic_fetch_add(state, WAITER) + WAITER;
	do {
		for (; !(uint32_t)seen; seen = *state)
			sleep_on(object, 0);
	} while (!atomic_compare_exchange_strong(state, &seen, seen - 1 - WAITER));
}

static void semaphore_post(void *object)
{
	_Atomic uint64_t *state = object;
	uint64_t seen = *state;

	while (!atomic_compare_exchange_strong(state, &seen, seen + 1))
		continue;
	if (seen >= WAITER)
		wake(object, 1);
}

/*
 * The read-write lock, which prefers readers. One word counts those that read or want to. The
 * first writer claims it, and is given its phase by the last reader to leave.
 */

enum {
	WRITING = 1,
	CLAIMED = 2,
	READER = 4
};

struct rwlock {
	word state;
	word writers; /* a mutex */
	word changes; /* of phase; odd while somebody sleeps for one */
	uint32_t writer;
};

static void await_phase(struct rwlock *rwlock, uint32_t phase)
{
	while ((rwlock->state & WRITING) != phase) {
		uint32_t changes = atomic_fetch_or(&rwlock->changes, 1) | 1;

		if ((rwlock->state & WRITING) != phase)
			sleep_on(&rwlock->changes, changes);
	}
}

static void announce_phase(struct rwlock *rwlock)
{
	if (rwlock->changes & 1) {
		rwlock->changes++;
		wake(&rwlock->changes, INT_MAX);
	}
}

/* Like unlocking, it first reads who the writer is, to see whether that is the caller. */
static struct rwlock *not_ours(void *object)
{
	struct rwlock *rwlock = object;

	if (rwlock->writer > 1)
		__builtin_trap();
	return rwlock;
}

static void read_lock(void *object)
{
	struct rwlock *rwlock = not_ours(object);

	if (atomic_fetch_add(&rwlock->state, READER) & WRITING)
		await_phase(rwlock, 0);
}

static void write_lock(void *object)
{
	struct rwlock *rwlock = not_ours(object);
	uint32_t seen = 0;

	take(&rwlock->writers);
	while (!atomic_compare_exchange_strong(&rwlock->state, &seen,
					       seen | (seen ? CLAIMED : WRITING)))
		continue;
	await_phase(rwlock, WRITING);
	rwlock->writer = 1;
}

static void release(void *object)
{
	struct rwlock *rwlock = object;

	if (rwlock->writer) {
		rwlock->writer = 0;
		rwlock->state &= ~(uint32_t)WRITING;
		announce_phase(rwlock);
		give(&rwlock->writers);
		return;
	}

	uint32_t seen = rwlock->state;

	while (!atomic_compare_exchange_strong(
		&rwlock->state, &seen, seen == (READER | CLAIMED) ? WRITING : seen - READER))
		continue;
	if (seen == (READER | CLAIMED))
		announce_phase(rwlock);
}

/* The barrier: the last to arrive wakes all the others. */

struct barrier {
	word arrivals, round, departures;
	uint32_t count;
};

static void barrier_init(void *object, unsigned count)
{
	((struct barrier *)object)->count = count;
}

static int barrier_wait(void *object)
{
	struct barrier *barrier = object;
	uint32_t arrival = barrier->arrivals++, round = arrival / barrier->count;
	bool last = (arrival + 1) % barrier->count == 0;

	if (last) {
		barrier->round = round + 1;
		wake(&barrier->round, INT_MAX);
	}
	while (barrier->round == round)
		sleep_on(&barrier->round, round);
	barrier->departures++;
	return last;
}

const struct contender glibc_contender = {
	lock,           unlock,         cond_wait,      futex_cond_signal, futex_cond_broadcast,
	semaphore_init, semaphore_wait, semaphore_post, read_lock,         write_lock,
	release,        barrier_init,   barrier_wait,
};
