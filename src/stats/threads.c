/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * threads.c - see threads.h.
 */
#include "stats/threads.h"

#include <pthread.h>

#include "core/os.h"

enum {
	/* For a later key, pthread_setspecific() calls malloc. */
	KEYS_WITHOUT_MALLOC = 32,
	NO_GENERATION = -1,
};

AQS_THREAD_LOCAL struct stats_self stats_self = {.listed_in = (uint32_t)NO_GENERATION};

static _Atomic pthread_key_t exit_key = KEYS_WITHOUT_MALLOC;

/* The key's values. */
static const char first_round, last_round;

static bool holds_a_lock(struct stats_thread *thread)
{
	for (uint32_t i = 0; i < stats_thread_depth(thread); i++) {
		uint64_t lock = STATS_GET(thread->held[i].lock);

		if (lock != 0 && !(lock & STATS_HELD_TOKEN))
			return true;
	}
	return false;
}

static void end_thread(void *round)
{
	struct stats_thread *thread = stats_self.thread;

	if (!stats_thread_is_listed(stats_memory))
		return;
	/* Other keys' destructors take locks too. */
	if (round == &first_round && pthread_setspecific(STATS_GET(exit_key), &last_round) == 0)
		return;

	bool holding = holds_a_lock(thread);
	stats_self.listed_in = (uint32_t)NO_GENERATION;
	stats_self.repeat.address = NULL;
	stats_self.stripe = 0;
	thread->active_ns = aqs_os_now();
	stats_add(&stats_memory->file.header.ended_thread_ns,
		  thread->active_ns - thread->started_ns, false);
	STATS_SET(thread->wait.address, 0);
	if (!holding)
		STATS_SET(thread->level, 0);
	/* Release: pairs with the acquire in reuse(). */
	atomic_store_explicit(&thread->state,
			      holding ? STATS_THREAD_ENDED_HOLDING : STATS_THREAD_FREE,
			      memory_order_release);
	if (!holding)
		atomic_fetch_add_explicit(&stats_memory->own.free_threads, 1, memory_order_relaxed);
}

void stats_threads_configure(void)
{
	pthread_key_t key;

	if (pthread_key_create(&key, end_thread) == 0)
		STATS_SET(exit_key, key);
}

static uint32_t reuse(enum stats_thread_state state)
{
	for (uint32_t number = 1; number < stats_threads_used(); number++) {
		_Atomic uint32_t *word = &stats_memory->file.threads[number].state;
		uint32_t seen = STATS_GET(*word);

		/* Acquire: pairs with the release in end_thread(). */
		if (seen == state && atomic_compare_exchange_strong_explicit(
					     word, &seen, STATS_THREAD_NEW, memory_order_acquire,
					     memory_order_relaxed))
			return number;
	}
	return 0;
}

static uint32_t find_entry(void)
{
	_Atomic uint32_t *free_threads = &stats_memory->own.free_threads;
	uint32_t number = STATS_GET(*free_threads) != 0 ? reuse(STATS_THREAD_FREE) : 0;

	if (number != 0) {
		/* Relaxed: only a hint that a search is worth while. */
		atomic_fetch_sub_explicit(free_threads, 1, memory_order_relaxed);
		return number;
	}
	number = stats_table_add(STATS_THREADS, STATS_ALL_ROOM);
	return number != 0 ? number : reuse(STATS_THREAD_ENDED_HOLDING);
}

/* Nothing tells us of a thread's start, but it has lived for at least as long as it has run. */
static uint64_t start_time(uint64_t now)
{
	uint64_t earliest = stats_memory->file.header.started_ns;
	struct timespec used = {0};

	if (aqs_tid() == (uint32_t)stats_memory->own.pid)
		return earliest;
	aqs_os_read_clock(CLOCK_THREAD_CPUTIME_ID, &used);
	return stats_timespec_ns(&used) < now - earliest ? now - stats_timespec_ns(&used)
							 : earliest;
}

static size_t stripe_for(uint32_t number)
{
	return number <= STATS_STRIPES - STATS_SHARED_STRIPES ? STATS_STRIPES - number
							      : number % STATS_SHARED_STRIPES;
}

struct stats_thread *stats_thread_self_slow(void)
{
	struct stats_header *header = &stats_memory->file.header;
	uint32_t generation = STATS_GET(stats_memory->own.generation);

	if (stats_self.seen_in == generation)
		return NULL;
	stats_self.seen_in = generation;
	stats_self.repeat.address = NULL;
	stats_self.stripe = 0;
	stats_add(&header->threads, 1, false);

	uint32_t number = find_entry();
	if (number == 0) {
		stats_add(&header->unlisted_threads, 1, false);
		return NULL;
	}

	struct stats_thread *thread = &stats_memory->file.threads[number];
	thread->tid = aqs_tid();
	thread->active_ns = aqs_os_now();
	thread->started_ns = start_time(thread->active_ns);
	STATS_SET(thread->level, 0);
	/* Release: a reader of the file skips the entry until it has this state. */
	atomic_store_explicit(&thread->state, STATS_THREAD_RUNNING, memory_order_release);
	if (STATS_GET(exit_key) < KEYS_WITHOUT_MALLOC)
		pthread_setspecific(STATS_GET(exit_key), &first_round);
	stats_self.stripe = stripe_for(number) * STATS_MAX_LOCKS;
	stats_self.thread = thread;
	/* A signal handler on this thread must not trust `thread` before it is written. */
	atomic_signal_fence(memory_order_release);
	stats_self.listed_in = generation;
	return thread;
}
