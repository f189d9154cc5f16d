/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * latch.c - a count-down latch on libaqs. The state is the count.
 *
 *   cc -pthread latch.c $(pkg-config --cflags --libs aqs) && ./a.out
 */
#include <aqs.h>
#include <pthread.h>
#include <stdio.h>

static int try_pass(uint64_t *count, uint64_t unused)
{
	(void)unused;
	return *count ? EBUSY : 0;
}

static int try_count_down(uint64_t *count, uint64_t by)
{
	if (by > *count)
		return ERANGE;
	*count -= by;
	return 0;
}

static int latch_init(aqs_sync_t *latch, uint64_t count)
{
	const struct aqs_hooks hooks = {.try_acquire_shared = try_pass,
					.try_release_shared = try_count_down};

	return aqs_sync_init(latch, &hooks, count, AQS_BARGING);
}

static int latch_count_down(aqs_sync_t *latch)
{
	return aqs_sync_release(latch, 1, AQS_MODE_SHARED);
}

static int latch_wait(aqs_sync_t *latch)
{
	return aqs_sync_acquire(latch, 0, AQS_MODE_SHARED);
}

#define WORKERS 8

static aqs_sync_t start, done;
static int input, outputs[WORKERS];

static void *work(void *output)
{
	if (latch_wait(&start) == 0)
		*(int *)output = input * input;
	latch_count_down(&done);
	return NULL;
}

int main(void)
{
	pthread_t workers[WORKERS];
	int sum = 0;

	if (latch_init(&start, 1) || latch_init(&done, WORKERS))
		return 1;
	for (int i = 0; i < WORKERS; i++)
		if (pthread_create(&workers[i], NULL, work, &outputs[i]))
			return 1;
	input = 7;
	if (latch_count_down(&start) || latch_wait(&done))
		return 1;
	for (int i = 0; i < WORKERS; i++)
		sum += outputs[i];
	for (int i = 0; i < WORKERS; i++)
		pthread_join(workers[i], NULL);

	bool right = sum == 49 * WORKERS && latch_count_down(&done) == ERANGE;

	printf("latch: %s\n", right ? "ok" : "WRONG");
	return !right || aqs_sync_destroy(&start) || aqs_sync_destroy(&done);
}
