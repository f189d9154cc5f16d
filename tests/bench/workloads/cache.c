/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * cache.c - a cache of --size entries under one mutex, which evicts the least recently used.
 *
 * It is asked for twice as many keys as it holds, so half of the requests miss. Every request
 * walks a hash chain and relinks the list of recency. The tally counts misses.
 */
#include "../bench.h"

#include <pthread.h>

#define VALUE_WORDS 6

struct entry {
	struct entry *newer, *older;
	struct entry *chained;
	uint64_t key;
	uint64_t value[VALUE_WORDS];
};

static pthread_mutex_t mutex APART;
static struct entry **buckets APART;
static struct {
	struct entry ring; /* older: the newest entry; newer: the oldest */
	uint64_t misses;
} cache APART;

static struct entry **find(uint64_t key)
{
	uint64_t hash = key * UINT64_C(0x9e3779b97f4a7c15) >> 32;
	struct entry **link = &buckets[hash * settings.size >> 32];

	while (*link && (*link)->key != key)
		link = &(*link)->chained;
	return link;
}

static void make_newest(struct entry *entry)
{
	entry->newer = &cache.ring;
	entry->older = cache.ring.older;
	entry->older->newer = entry;
	cache.ring.older = entry;
}

static void fill(struct entry *entry, uint64_t key)
{
	entry->key = key;
	entry->chained = NULL;
	for (unsigned i = 0; i < VALUE_WORDS; i++)
		entry->value[i] = key + i;
	*find(key) = entry;
}

static void setup(void)
{
	struct entry *entries = allocate(settings.size, sizeof(*entries));

	MUST(pthread_mutex_init(&mutex, NULL));
	buckets = allocate(settings.size, sizeof(struct entry *));
	cache.ring.newer = cache.ring.older = &cache.ring;
	for (unsigned i = 0; i < settings.size; i++) {
		fill(&entries[i], i);
		make_newest(&entries[i]);
	}
}

static const struct entry *request(struct worker *self, uint64_t key)
{
	struct entry *entry = *find(key);

	if (!entry) {
		entry = cache.ring.newer;
		*find(entry->key) = entry->chained;
		fill(entry, key);
		cache.misses++;
		self->tally++;
	}
	entry->newer->older = entry->older;
	entry->older->newer = entry->newer;
	make_newest(entry);
	return entry;
}

static void work(struct worker *self)
{
	do {
		uint64_t key = random_below(self, 2 * settings.size);
		uint64_t began = wait_begins();

		MUST(pthread_mutex_lock(&mutex));
		wait_ends(self, began);
		if (request(self, key)->value[VALUE_WORDS - 1] != key + VALUE_WORDS - 1)
			fail("wrong result: the cache gave another key's value");
		self->value = do_steps(self->value, settings.inside);
		MUST(pthread_mutex_unlock(&mutex));
		count_op(self);
		work_outside(self);
	} while (!stopping());
}

static void check(struct totals totals)
{
	uint64_t length = 0;

	for (struct entry *entry = cache.ring.older; entry != &cache.ring; entry = entry->older)
		if (*find(entry->key) != entry || ++length > settings.size)
			fail("wrong result: the cache's list and index disagree");
	expect_equal("entries", length, settings.size);
	expect_equal("misses counted", cache.misses, totals.tally);
}

const struct workload cache_workloads[] = {
	{"lru", "an LRU cache of --size entries under one mutex", 8, 0, setup, work, check, NULL},
	{0},
};
