/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * clock.h - the clock that waits and holds are timed by.
 */
#ifndef AQS_STATS_CLOCK_H
#define AQS_STATS_CLOCK_H

#include "stats/system.h"

static inline uint64_t stats_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return stats_timespec_ns(&now);
}

#endif
