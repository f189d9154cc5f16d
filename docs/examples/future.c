/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * future.c - a one-shot task on libaqs, with get, timed get and cancel.
 *
 *   cc -pthread future.c $(pkg-config --cflags --libs aqs) && ./a.out
 */
#include <aqs.h>
#include <pthread.h>
#include <stdio.h>

enum {
	NEW,
	RUNNING,
	DONE,
	CANCELLED
};

struct future {
	aqs_sync_t sync;
	int (*task)(void);
	int result; /* may be read once a get has returned 0 */
};

static int try_get(uint64_t *stage, uint64_t unused)
{
	(void)unused;
	return *stage == DONE ? 0 : *stage == CANCELLED ? ECANCELED : EBUSY;
}

/* Stages only go forward, and the last two are final. */
static int try_advance(uint64_t *stage, uint64_t next)
{
	if (*stage >= DONE || *stage == next)
		return EALREADY;
	*stage = next;
	return 0;
}

static int future_init(struct future *future, int (*task)(void))
{
	const struct aqs_hooks hooks = {.try_acquire_shared = try_get,
					.try_release_shared = try_advance};

	future->task = task;
	return aqs_sync_init(&future->sync, &hooks, NEW, AQS_BARGING);
}

static void *future_run(void *argument)
{
	struct future *future = argument;

	if (aqs_sync_release(&future->sync, RUNNING, AQS_MODE_SHARED) == 0) {
		future->result = future->task();
		aqs_sync_release(&future->sync, DONE, AQS_MODE_SHARED);
	}
	return NULL;
}

/* Returns 0 or EALREADY. A task that is running goes on, but nobody gets its result. */
static int future_cancel(struct future *future)
{
	return aqs_sync_release(&future->sync, CANCELLED, AQS_MODE_SHARED);
}

/* Returns 0 or ECANCELED. */
static int future_get(struct future *future)
{
	return aqs_sync_acquire(&future->sync, 0, AQS_MODE_SHARED | AQS_CANCELLABLE);
}

/* Returns those, or ETIMEDOUT. */
static int future_timed_get(struct future *future, const struct timespec *deadline)
{
	return aqs_sync_timed_acquire(&future->sync, 0, AQS_MODE_SHARED | AQS_CANCELLABLE,
				      CLOCK_REALTIME, deadline);
}

static int answer(void)
{
	return 42;
}

int main(void)
{
	struct future kept, dropped;
	struct timespec soon = {0};
	pthread_t runner;

	if (future_init(&kept, answer) || future_init(&dropped, answer) ||
	    !timespec_get(&soon, TIME_UTC))
		return 1;
	soon.tv_nsec += 10000000;
	soon = (struct timespec){soon.tv_sec + soon.tv_nsec / 1000000000,
				 soon.tv_nsec % 1000000000};

	bool right = future_timed_get(&kept, &soon) == ETIMEDOUT;

	if (pthread_create(&runner, NULL, future_run, &kept))
		return 1;
	right &= future_get(&kept) == 0 && kept.result == 42 && future_cancel(&kept) == EALREADY;
	pthread_join(runner, NULL);
	right &= future_cancel(&dropped) == 0;
	future_run(&dropped);
	right &= future_get(&dropped) == ECANCELED;
	printf("future: %s\n", right ? "ok" : "WRONG");
	return !right || aqs_sync_destroy(&kept.sync) || aqs_sync_destroy(&dropped.sync);
}
