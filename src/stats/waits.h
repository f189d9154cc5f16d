/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * waits.h - records the calls that had to wait, and where they came from.
 */
#ifndef AQS_STATS_WAITS_H
#define AQS_STATS_WAITS_H

#include "stats/locks.h"

#pragma GCC visibility push(hidden)

/*
 * A wait in progress. It owns nothing, so a waiter that is cancelled or jumps out of a signal
 * handler may just abandon it.
 */
struct stats_wait {
	uint64_t since_ns;
	uint32_t generation; /* 0 if nothing is being recorded */
	uint32_t number;
	enum stats_kind kind;
	enum stats_room room;
};

struct stats_outcome {
	uint64_t parks;
	uint64_t transfers;
	bool timed_out;
};

/* Finds the lock now, because it may have been destroyed by the time the wait ends. */
struct stats_wait stats_wait_begin(const struct stats_object *object);

/* False if no record is open, or if the wait began before a fork; its number is then void. */
static inline bool stats_wait_is_recorded(const struct stats_wait *wait)
{
	return wait->generation != 0 && wait->generation == stats_memory->own.generation;
}

void stats_wait_end(const struct stats_wait *wait, const struct stats_outcome *outcome);

#pragma GCC visibility pop

#endif
