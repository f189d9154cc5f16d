// SPDX-License-Identifier: LGPL-2.1-or-later
/* timing.h - deadlines, and the pacing of races. No case passes or fails by how long it took. */
#ifndef HARNESS_TIMING_H
#define HARNESS_TIMING_H

#include <stdbool.h>
#include <time.h>

#define MILLISECOND 1000L
#define AN_HOUR     (3600L * 1000 * MILLISECOND)

struct timespec after_us(clockid_t clock, long microseconds);
bool has_passed(clockid_t clock, struct timespec deadline);

/* True for the first rounds of a race, then until AQS_RACE_MS (default 150) have gone by. */
bool racing(long round);

/* A pseudo-random number below the limit, from a sequence of the thread's own. */
long random_below(long limit);
void seed_this_thread(unsigned seed);

/* Burns up to that many microseconds, so that each round of a race meets a new interleaving. */
void jitter_us(long limit);

#endif
