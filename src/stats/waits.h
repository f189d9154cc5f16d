/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * waits.h - records the calls that had to wait, and where they came from.
 */
#ifndef AQS_STATS_WAITS_H
#define AQS_STATS_WAITS_H

#include "stats/calls.h"
#include "stats/locks.h"

#pragma GCC visibility push(hidden)

/* What a call is about to wait for, and how. */
struct stats_wish {
	struct stats_object object;
	struct stats_caller caller;
	uint32_t flags;    /* enum stats_wait_flag */
	uint32_t owner;    /* or 0 */
	const void *guard; /* or NULL */
	bool goes_on;      /* from the last wait, so that a holder owes for that too */
};

/* A wait in progress. */
struct stats_wait {
	const void *address;
	struct stats_waiting *published; /* or NULL */
	uint64_t since_ns;
	uint32_t generation; /* 0 if nothing is being recorded */
	uint32_t number;
	uint32_t site; /* if it is a sample */
	enum stats_kind kind;
};

struct stats_outcome {
	uint64_t parks;
	uint64_t transfers;
	bool timed_out;
};

/* Finds the lock now, because it may have been destroyed by the time the wait ends. */
void stats_wait_begin(struct stats_wait *wait, const struct stats_wish *wish);

/* False if no record is open, or if the wait began before a fork; its number is then void. */
static inline bool stats_wait_is_recorded(const struct stats_wait *wait)
{
	return wait->generation != 0 && wait->generation == STATS_GET(stats_memory->own.generation);
}

/* Every wait ends with one of these. The second counts nothing. */
void stats_wait_end(const struct stats_wait *wait, const struct stats_outcome *outcome);
void stats_wait_abandon(const struct stats_wait *wait);

#pragma GCC visibility pop

#endif
