/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * services.c - what applications keep under one mutex: an ordered index, and a log.
 */
#include "../bench.h"

#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <search.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define LOG_BYTES 16384

static pthread_mutex_t mutex APART;

static void lock(struct worker *self)
{
	uint64_t began = wait_begins();

	MUST(pthread_mutex_lock(&mutex));
	wait_ends(self, began);
}

static void unlock_and_go_on(struct worker *self)
{
	self->value = do_steps(self->value, settings.inside);
	MUST(pthread_mutex_unlock(&mutex));
	count_op(self);
	work_outside(self);
}

/* The C library's red-black tree, which allocates its nodes. A key is an address in `keys`. */
static void *root APART;
static const char *keys APART;

static int compare(const void *left, const void *right)
{
	return (left > right) - (left < right);
}

static void insert(const char *key)
{
	if (!tsearch(key, &root, compare))
		fail("out of memory");
}

static void setup_tree(void)
{
	MUST(pthread_mutex_init(&mutex, NULL));
	keys = allocate(settings.size, 2);
	for (size_t i = 0; i < settings.size; i++)
		insert(&keys[2 * i]);
}

/* A write removes the key if it is there, and else adds it. The tally is the tree's growth. */
static void work_tree(struct worker *self)
{
	do {
		bool writing = random_below(self, 100) < settings.writes;
		const char *key = &keys[random_below(self, 2 * settings.size)];

		lock(self);

		bool present = tfind(key, &root, compare);

		if (writing && present) {
			tdelete(key, &root, compare);
			self->tally--;
		} else if (writing) {
			insert(key);
			self->tally++;
		}
		unlock_and_go_on(self);
	} while (!stopping());
}

static void check_tree(struct totals totals)
{
	uint64_t found = 0;

	for (unsigned i = 0; i < 2 * settings.size; i++)
		found += tfind(&keys[i], &root, compare) != NULL;
	expect_equal("keys in the tree", found, settings.size + totals.tally);
}

static struct {
	int file;
	size_t used;
	uint64_t flushed;
	char text[LOG_BYTES];
} journal APART;

static void setup_logger(void)
{
	MUST(pthread_mutex_init(&mutex, NULL));
	journal.file = open("/dev/null", O_WRONLY | O_CLOEXEC);
	if (journal.file < 0)
		fail("cannot open /dev/null");
}

static void flush(void)
{
	expect_equal("bytes written", (uint64_t)write(journal.file, journal.text, journal.used),
		     journal.used);
	journal.flushed += journal.used;
	journal.used = 0;
}

/* Lines are formatted outside the lock, and copied and flushed inside. The tally counts bytes. */
static void work_logger(struct worker *self)
{
	do {
		char line[128];
		size_t length = (size_t)snprintf(
			line, sizeof(line), "worker %u: request %" PRIu64 " was served in %u us\n",
			self->id, ops_of(self), random_below(self, 100000));

		lock(self);
		if (journal.used + length > LOG_BYTES)
			flush();
		memcpy(&journal.text[journal.used], line, length);
		journal.used += length;
		self->tally += length;
		unlock_and_go_on(self);
	} while (!stopping());
}

static void check_logger(struct totals totals)
{
	flush();
	expect_equal("bytes logged", journal.flushed, totals.tally);
}

const struct workload service_workloads[] = {
	{"tree", "a tree of about --size keys under one mutex, with --writes percent writes", 8, 0,
	 setup_tree, work_tree, check_tree, NULL},
	{"logger", "lines appended to one buffered log", 8, 0, setup_logger, work_logger,
	 check_logger, NULL},
	{0},
};
