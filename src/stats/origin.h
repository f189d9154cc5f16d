/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * origin.h - picks the entry for a new lock.
 *
 * Locks that were made by the same stack share an entry, so the record grows with the program's
 * code and not with its running time. A static lock has its own, since it has a name.
 *
 * A mutex protects a counter that threads share only if no other lock counts in it. So of the
 * mutexes and read-write locks from one origin, those at the first one's address have one entry and
 * the rest, the crowd, another. The reader adds them up.
 */
#ifndef AQS_STATS_ORIGIN_H
#define AQS_STATS_ORIGIN_H

#include "stats/table.h"

#pragma GCC visibility push(hidden)

enum {
	STATS_ORIGIN_FRAMES = 12
};

/*
 * Returns the entry for the lock at `address`, made by the current call, or 0 if there is no room.
 * `origin` gives its kind and flags.
 */
uint32_t stats_origin_here(const void *address, struct stats_origin origin, enum stats_room room);

/* Returns the entry like `number` but with `flag`, or 0 if there is no room. */
uint32_t stats_origin_with(const void *address, uint32_t number, enum stats_origin_flag flag);

#pragma GCC visibility pop

#endif
