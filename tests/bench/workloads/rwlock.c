/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * rwlock.c - readers and writers on one read-write lock. The tally counts writes.
 */
#include "section.h"

#include <pthread.h>

static pthread_rwlock_t rwlock APART;
static struct section section;

static void setup(void)
{
	MUST(pthread_rwlock_init(&rwlock, NULL));
}

static void work(struct worker *self)
{
	do {
		bool writing = settings.writes && random_below(self, 100) < settings.writes;
		uint64_t began = wait_begins();

		if (writing) {
			MUST(pthread_rwlock_wrlock(&rwlock));
			wait_ends(self, began);
			section_write(&section);
			self->tally++;
		} else {
			MUST(pthread_rwlock_rdlock(&rwlock));
			wait_ends(self, began);
			section_read(&section, self);
		}
		MUST(pthread_rwlock_unlock(&rwlock));
		count_op(self);
		work_outside(self);
	} while (!stopping());
}

#define SETTINGS 64

/* Each value is stored twice, so that a reader can tell a write in progress. */
static struct {
	uint64_t value, again;
} table[SETTINGS] APART;

static void work_config(struct worker *self)
{
	do {
		bool writing = settings.writes && random_below(self, settings.size) == 0;
		unsigned which = random_below(self, SETTINGS);
		uint64_t began = wait_begins();

		MUST(writing ? pthread_rwlock_wrlock(&rwlock) : pthread_rwlock_rdlock(&rwlock));
		wait_ends(self, began);
		if (writing) {
			table[which].again = ++table[which].value;
			self->tally++;
		} else if (table[which].value != table[which].again) {
			fail("wrong result: a reader saw a write in progress");
		}
		MUST(pthread_rwlock_unlock(&rwlock));
		count_op(self);
		work_outside(self);
	} while (!stopping());
}

static void check_config(struct totals totals)
{
	uint64_t writes = 0;

	for (unsigned i = 0; i < SETTINGS; i++)
		writes += table[i].value;
	expect_equal("writes counted", writes, totals.tally);
}

static void check(struct totals totals)
{
	expect_equal("writes counted", section_count(&section), totals.tally);
}

const struct workload rwlock_workloads[] = {
	{"rwlock", "one read-write lock, with --writes percent writes", 8, 0, setup, work, check,
	 NULL},
	{"config", "a table of settings; one access in --size writes, or none if --writes is 0", 8,
	 0, setup, work_config, check_config, NULL},
	{0},
};
