/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * hot_lock.c - a program whose profile is known: one wait for a mutex, one for a semaphore, and a
 * mutex that is never contended. With an argument it then stays, like a server.
 */
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static pthread_mutex_t hot_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t calm_lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t work_ready;
static atomic_int about_to_wait; /* the worker's thread ID */

static void *take_hot_lock(void *unused)
{
	about_to_wait = gettid();
	pthread_mutex_lock(&hot_lock);
	pthread_mutex_unlock(&hot_lock);
	about_to_wait = gettid();
	sem_wait(&work_ready);
	return unused;
}

static void await_sleeping_worker(void)
{
	char path[64];
	char status[256] = "";
	int tid;

	while (!(tid = atomic_exchange(&about_to_wait, 0)))
		usleep(1000);
	snprintf(path, sizeof(path), "/proc/self/task/%d/stat", tid);
	while (!strstr(status, ") S ")) {
		usleep(1000);

		FILE *file = fopen(path, "r");

		if (!file || !fgets(status, sizeof(status), file))
			abort();
		fclose(file);
	}
}

int main(int argc, char **argv)
{
	pthread_t worker;

	(void)argv;
	sem_init(&work_ready, 0, 0);
	for (int i = 0; i < 1000; i++) {
		pthread_mutex_lock(&calm_lock);
		pthread_mutex_unlock(&calm_lock);
	}
	pthread_mutex_lock(&hot_lock);
	if (pthread_create(&worker, NULL, take_hot_lock, NULL) != 0)
		abort();
	await_sleeping_worker();
	pthread_mutex_unlock(&hot_lock);
	await_sleeping_worker();
	sem_post(&work_ready);
	pthread_join(worker, NULL);
	puts("done");
	fflush(stdout);
	if (argc > 1)
		pause();
	return EXIT_SUCCESS;
}
