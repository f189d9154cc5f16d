/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* search.c - see search.h. The exhaustive search is depth first, and reruns each prefix. */
#include "search.h"

#include <stdlib.h>
#include <string.h>

#include "model.h"

#define MAX_DECISIONS     20000
#define RANDOM_DEVIATIONS 40
#define MAX_CACHE_BITS    24U
#define BUDGET_MASK       UINT64_C(0xff)

static enum {
	EXHAUSTIVE,
	RANDOM,
	REPLAY
} strategy;

static struct decision {
	uint8_t taken;
	uint8_t affordable;
} decisions[MAX_DECISIONS];

static unsigned made;     /* decisions so far in this run */
static unsigned dictated; /* how many of them are given */
static bool repeating;
static unsigned allowance;
static unsigned budget; /* deviations left in this run */

static uint64_t random_state;
static unsigned long runs_left;
static unsigned rarity; /* one decision in this many is a deviation */

/* States seen, each with the budget it had. Forgetting one costs only time. */
static uint64_t cache[1 << MAX_CACHE_BITS];
static unsigned cache_bits;
static uint64_t cache_salt;

static unsigned random_below(unsigned limit)
{
	return (unsigned)(mix(random_state++, 0) % limit);
}

static void begin_run(unsigned given)
{
	made = 0;
	dictated = given;
	budget = allowance;
	if (strategy == RANDOM)
		rarity = 3U << random_below(5);
}

void search_exhaustively(unsigned bound)
{
	strategy = EXHAUSTIVE;
	allowance = bound;
	cache_salt++;
	cache_bits = 13 + 3 * bound < MAX_CACHE_BITS ? 13 + 3 * bound : MAX_CACHE_BITS;
	begin_run(0);
}

void search_randomly(uint64_t seed, unsigned long runs)
{
	strategy = RANDOM;
	allowance = RANDOM_DEVIATIONS;
	random_state = mix(seed, 0);
	runs_left = runs;
	begin_run(0);
}

bool search_replay(const char *schedule)
{
	strategy = REPLAY;
	allowance = MAX_DECISIONS;
	memset(decisions, 0, sizeof(decisions));
	begin_run(MAX_DECISIONS);
	for (char *end; *schedule; schedule = end + (*end == ',')) {
		unsigned long index = strtoul(schedule, &end, 10);

		if (*end != ':' || index >= MAX_DECISIONS)
			return false;
		decisions[index].taken = (uint8_t)strtoul(end + 1, &end, 10);
	}
	return true;
}

void search_repeat(void)
{
	repeating = true;
}

bool search_can_deviate(void)
{
	return budget > 0;
}

bool search_advance(void)
{
	if (repeating) {
		repeating = false;
		dictated = made > dictated ? made : dictated;
		made = 0;
		budget = allowance;
		return true;
	}
	if (strategy == RANDOM) {
		begin_run(0);
		return --runs_left > 0;
	}
	while (strategy == EXHAUSTIVE && made-- > 0) {
		if (++decisions[made].taken < decisions[made].affordable) {
			begin_run(made + 1);
			return true;
		}
	}
	return false;
}

static unsigned random_option(unsigned options, unsigned free)
{
	/* The first decision is whether to split calls, which a random run can afford. */
	if (options > free && (made == 1 || random_below(rarity) == 0))
		return free + random_below(options - free);
	return random_below(free);
}

unsigned search_choose(unsigned options, unsigned free)
{
	if (options == 1)
		return 0;
	if (made == MAX_DECISIONS)
		model_fail("livelock: the run does not end");

	struct decision *decision = &decisions[made++];

	decision->affordable = (uint8_t)(budget ? options : free);
	if (made > dictated)
		decision->taken =
			strategy == RANDOM ? (uint8_t)random_option(decision->affordable, free) : 0;
	if (decision->taken >= decision->affordable)
		model_fail("the schedule does not fit this build");
	budget -= decision->taken >= free;
	return decision->taken;
}

bool search_has_covered(uint64_t fingerprint)
{
	if (strategy != EXHAUSTIVE || made < dictated)
		return false;

	uint64_t key = mix(fingerprint, cache_salt);
	uint64_t *entry = &cache[mix(key, 0) >> (64 - cache_bits)];

	key &= ~BUDGET_MASK;
	if ((*entry & ~BUDGET_MASK) == key && (*entry & BUDGET_MASK) >= budget)
		return true;
	*entry = key | budget;
	return false;
}

void search_print_schedule(FILE *stream)
{
	const char *separator = "";

	for (unsigned i = 0; i < made; i++) {
		if (decisions[i].taken) {
			fprintf(stream, "%s%u:%u", separator, i, decisions[i].taken);
			separator = ",";
		}
	}
}
