/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * threads.c - starts threads and waits for their states, without using a lock.
 */
#include <sched.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "subject.h"

enum {
	MAX_THREADS = 64,
};

struct start {
	void (*body)(void);
	atomic_int tid;
};

static void *run_body(void *argument)
{
	struct start *start = argument;
	void (*body)(void) = start->body;

	start->tid = gettid();
	body();
	return NULL;
}

int is_asleep(int tid)
{
	char text[512];

	snprintf(text, sizeof(text), "/proc/self/task/%d/stat", tid);
	FILE *file = fopen(text, "r");
	CHECK(file && fgets(text, sizeof(text), file));
	fclose(file);
	return strncmp(strrchr(text, ')'), ") S", 3) == 0;
}

pthread_t start_blocked(void (*body)(void))
{
	struct start start = {.body = body};
	pthread_t thread;

	CHECK(pthread_create(&thread, NULL, run_body, &start) == 0);
	while (start.tid == 0 || !is_asleep(start.tid))
		sleep_ms(1);
	return thread;
}

void join(pthread_t thread)
{
	CHECK(pthread_join(thread, NULL) == 0);
}

void run_threads(int count, void (*body)(void))
{
	struct start start = {.body = body};
	pthread_t threads[MAX_THREADS];

	CHECK(count <= MAX_THREADS);
	for (int i = 0; i < count; i++)
		CHECK(pthread_create(&threads[i], NULL, run_body, &start) == 0);
	for (int i = 0; i < count; i++)
		join(threads[i]);
}

void lock_times(pthread_mutex_t *mutex, int times)
{
	for (int i = 0; i < times; i++) {
		CHECK(pthread_mutex_lock(mutex) == 0);
		CHECK(pthread_mutex_unlock(mutex) == 0);
	}
}

void sleep_ms(long ms)
{
	struct timespec until = in_ms(CLOCK_MONOTONIC, ms);

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) != 0)
		continue;
}

struct timespec in_ms(clockid_t clock, long ms)
{
	struct timespec time;

	clock_gettime(clock, &time);
	time.tv_nsec += ms * 1000000;
	time.tv_sec += time.tv_nsec / 1000000000;
	time.tv_nsec %= 1000000000;
	return time;
}
