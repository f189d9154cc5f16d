// SPDX-License-Identifier: LGPL-2.1-or-later
/* timing.c - deadlines, and the pacing of races. */
#include "timing.h"

#include "case.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
	FEWEST_ROUNDS = 20,
	DEFAULT_RACE_MS = 150
};

static const long SECOND_NS = 1000000000;

static struct timespec after_ns(clockid_t clock, long nanoseconds)
{
	struct timespec time;

	check_equal(clock_gettime(clock, &time), 0);
	nanoseconds += time.tv_nsec;
	time.tv_sec += nanoseconds / SECOND_NS;
	time.tv_nsec = nanoseconds % SECOND_NS;
	return time;
}

struct timespec after_us(clockid_t clock, long microseconds)
{
	return after_ns(clock, microseconds * 1000);
}

bool has_passed(clockid_t clock, struct timespec deadline)
{
	struct timespec now = after_ns(clock, 0);

	if (now.tv_sec != deadline.tv_sec)
		return now.tv_sec > deadline.tv_sec;
	return now.tv_nsec >= deadline.tv_nsec;
}

bool racing(long round)
{
	static __thread struct timespec end;

	if (round == 0) {
		const char *setting = getenv("AQS_RACE_MS");
		long length = setting ? strtol(setting, NULL, 10) : DEFAULT_RACE_MS;

		end = after_us(CLOCK_MONOTONIC, length * MILLISECOND);
	}
	return round < FEWEST_ROUNDS || !has_passed(CLOCK_MONOTONIC, end);
}

static __thread unsigned random_state;

void seed_this_thread(unsigned seed)
{
	random_state = seed * 2 + 1;
}

long random_below(long limit)
{
	static atomic_uint threads;

	if (!random_state)
		random_state = ++threads;
	return rand_r(&random_state) % limit;
}

void jitter_us(long limit)
{
	struct timespec end = after_ns(CLOCK_MONOTONIC, random_below(limit * 1000));

	while (!has_passed(CLOCK_MONOTONIC, end))
		continue;
}
