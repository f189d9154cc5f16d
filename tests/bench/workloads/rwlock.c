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

static void check(struct totals totals)
{
	expect_equal("writes counted", section_count(&section), totals.tally);
}

const struct workload rwlock_workloads[] = {
	{"rwlock", "one read-write lock, with --writes percent writes", 8, 0, setup, work, check,
	 NULL},
	{0},
};
