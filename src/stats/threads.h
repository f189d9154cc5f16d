/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * threads.h - each thread's entry in the record, which says what it holds and what it waits for.
 *
 *   NEW --> RUNNING --exit--> FREE, or ENDED_HOLDING --another thread's CAS--> NEW
 *
 * An entry that ENDED_HOLDING explains those who wait for its locks, so it is reused last.
 */
#ifndef AQS_STATS_THREADS_H
#define AQS_STATS_THREADS_H

#include "stats/table.h"

#pragma GCC visibility push(hidden)

/* See repeat.h. */
struct stats_repeat {
	const void *address; /* or NULL */
	uintptr_t call;
	uintptr_t sp;
	const uintptr_t *above;
	uintptr_t found_above;
	_Atomic uint64_t *slot;
	uint64_t filed;
	_Atomic uint64_t *counter;
	_Atomic uint8_t *want;
	uint32_t depth; /* while it is held */
};

extern AQS_THREAD_LOCAL struct stats_self {
	struct stats_repeat repeat;
	struct stats_thread *thread;
	uint32_t listed_in; /* the generation in which `thread` is valid */
	uint32_t seen_in;   /* the one in which it has asked for an entry */
	size_t stripe;      /* where its stripe starts in the counters */
} stats_self;

/* The first threads have a stripe each. The rest share those below, the initial one among them. */
enum {
	STATS_SHARED_STRIPES = STATS_STRIPES / 2
};

static inline bool stats_stripe_is_own(void)
{
	return stats_self.stripe >= STATS_SHARED_STRIPES * STATS_MAX_LOCKS;
}

static inline bool stats_thread_is_listed(struct stats_memory *memory)
{
	return stats_self.listed_in == STATS_GET(memory->own.generation);
}

/* Arranges to learn of threads' ends. */
void stats_threads_configure(void);

struct stats_thread *stats_thread_self_slow(void);

/* The record must be open. Returns NULL if there is no room, or the thread is ending. */
static inline struct stats_thread *stats_thread_self(void)
{
	return stats_thread_is_listed(stats_memory) ? stats_self.thread : stats_thread_self_slow();
}

/* The entries are those from 1 to below this. */
static inline uint32_t stats_threads_used(void)
{
	return STATS_GET(stats_memory->file.header.tables[STATS_THREADS].used);
}

static inline uint32_t stats_thread_depth(struct stats_thread *thread)
{
	uint32_t depth = (uint32_t)STATS_GET(thread->level);

	return depth < STATS_MAX_HELD ? depth : STATS_MAX_HELD;
}

#pragma GCC visibility pop

#endif
