/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * clock.h - the time, in nanoseconds.
 */
#ifndef CLI_CLOCK_H
#define CLI_CLOCK_H

#include <stdint.h>
#include <time.h>

enum {
	MILLISECOND_NS = 1000 * 1000,
	SECOND_NS = 1000 * MILLISECOND_NS
};

/* 0 if the clock cannot be read. */
static inline int64_t clock_read_ns(clockid_t clock)
{
	struct timespec time;

	if (clock_gettime(clock, &time) != 0)
		return 0;
	return (int64_t)time.tv_sec * SECOND_NS + time.tv_nsec;
}

/* On the monotonic clock, which records use too. */
static inline int64_t clock_now_ns(void)
{
	return clock_read_ns(CLOCK_MONOTONIC);
}

#endif
