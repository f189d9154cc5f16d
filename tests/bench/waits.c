/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * waits.c - keeps the lengths of waits in a histogram, and finds their percentiles.
 *
 * Each power of two is cut into STEPS buckets, so a percentile is at most 1 / STEPS too high.
 */
#include "bench.h"

#include <stdlib.h>

#define STEP_BITS 5
#define STEPS     (1U << STEP_BITS)
#define BUCKETS   ((64 - STEP_BITS + 1) * STEPS)

struct waits {
	uint64_t longest_ns;
	uint64_t count[BUCKETS];
};

static unsigned bucket_of(uint64_t ns)
{
	unsigned shift = 63 - STEP_BITS - (unsigned)__builtin_clzll(ns | STEPS);

	return shift * STEPS + (unsigned)(ns >> shift);
}

static uint64_t greatest_in(unsigned bucket)
{
	unsigned shift = bucket < STEPS ? 0 : bucket / STEPS - 1;

	return ((uint64_t)(bucket - shift * STEPS + 1) << shift) - 1;
}

void record_wait(struct worker *self, uint64_t ns)
{
	if (!self->waits)
		self->waits = allocate(1, sizeof(*self->waits));
	self->waits->count[bucket_of(ns)]++;
	if (ns > self->waits->longest_ns)
		self->waits->longest_ns = ns;
}

static uint64_t percentile(const struct waits *waits, uint64_t total, unsigned per_mille)
{
	uint64_t rank = (total * per_mille + 999) / 1000, seen = 0;
	unsigned bucket = 0;

	while ((seen += waits->count[bucket]) < rank)
		bucket++;
	return greatest_in(bucket) < waits->longest_ns ? greatest_in(bucket) : waits->longest_ns;
}

struct latency collect_waits(struct worker *workers, unsigned count)
{
	struct waits all = {0};
	uint64_t total = 0;

	for (struct worker *each = workers; each < workers + count; each++) {
		if (!each->waits)
			continue;
		for (unsigned i = 0; i < BUCKETS; i++) {
			all.count[i] += each->waits->count[i];
			total += each->waits->count[i];
		}
		if (each->waits->longest_ns > all.longest_ns)
			all.longest_ns = each->waits->longest_ns;
		free(each->waits);
		each->waits = NULL;
	}
	return (struct latency){percentile(&all, total, 500), percentile(&all, total, 990),
				percentile(&all, total, 999), all.longest_ns};
}
