/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * search.h - decides everything that is left open in a run.
 *
 * A run is a function of its decisions. Option 0 is the ordinary course. The
 * options that are not free are deviations, which the exhaustive search bounds.
 */
#ifndef MODEL_SEARCH_H
#define MODEL_SEARCH_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Each of these sets up the first run of a search. */
void search_exhaustively(unsigned bound);
void search_randomly(uint64_t seed, unsigned long runs);
bool search_replay(const char *schedule); /* false if it is malformed */

/* Sets up the next run. Returns false when the search is over. */
bool search_advance(void);

/* Makes the next run begin as this one has. */
void search_repeat(void);

bool search_can_deviate(void);

/* Picks one of `options`, of which the first `free` cost nothing. */
unsigned search_choose(unsigned options, unsigned free);

/* Whether all that can follow from this state has been explored already. */
bool search_has_covered(uint64_t fingerprint);

/* Prints the current run's decisions, as search_replay() takes them. */
void search_print_schedule(FILE *stream);

static inline uint64_t mix(uint64_t a, uint64_t b)
{
	uint64_t x = (a ^ a >> 29) * UINT64_C(0x9e3779b97f4a7c15) + b + 1;

	x = (x ^ x >> 32) * UINT64_C(0xd6e8feb86659fd93);
	return x ^ x >> 32;
}

#endif
