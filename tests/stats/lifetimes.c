/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * lifetimes.c - scenarios in which locks, libraries and processes come and go.
 */
#include <dlfcn.h>
#include <errno.h>
#include <semaphore.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "subject.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static struct {
	char before[64];
	pthread_mutex_t lock;
} holder;

static int number(int argument)
{
	CHECK(arguments[argument] != NULL);
	return (int)strtol(arguments[argument], NULL, 10);
}

/* lock N [SCENARIO ARGUMENT...]: locks N times, and then execs the other scenario if given. */
static void lock(void)
{
	lock_times(&mutex, number(0));
	if (arguments[1]) {
		arguments[0] = program_invocation_name;
		execv(arguments[0], arguments);
		CHECK(!"exec");
	}
}

static void reap(pid_t child)
{
	int status;

	CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}

/* The parent locks 10 + 1 times, a forked child 20, a child of _Fork() 30, an exec'd child 40. */
static void family(void)
{
	lock_times(&mutex, 9);
	CHECK(pthread_mutex_lock(&mutex) == 0);
	for (int times = 20; times <= 40; times += 10) {
		pid_t child = times == 30 ? _Fork() : fork();

		if (child == 0) {
			CHECK(pthread_mutex_unlock(&mutex) == 0);
			if (times == 40)
				execl(program_invocation_name, program_invocation_name, "lock",
				      "40", NULL);
			lock_times(&mutex, times);
			_exit(0);
		}
		reap(child);
	}
	CHECK(pthread_mutex_unlock(&mutex) == 0);
	lock_times(&mutex, 1);
}

/* Locks 100 times for each line of input, and answers it. */
static void serve(void)
{
	char line[16];

	while (fgets(line, sizeof(line), stdin)) {
		lock_times(&mutex, 100);
		CHECK(puts("done") >= 0 && fflush(stdout) == 0);
	}
}

/* The parent ends at once, and its child serves. */
static void daemonize(void)
{
	lock_times(&mutex, 1);
	if (fork() == 0) {
		CHECK(chdir("/") == 0);
		serve();
	}
}

static void reuse(void)
{
	static union {
		pthread_mutex_t mutex;
		sem_t sem;
	} slot;

	for (int times = 1; times <= 2; times++) {
		CHECK(pthread_mutex_init(&slot.mutex, NULL) == 0);
		lock_times(&slot.mutex, times);
		CHECK(pthread_mutex_destroy(&slot.mutex) == 0);
	}
	/* As std::mutex does it, with no call. */
	for (int times = 3; times <= 4; times++) {
		slot.mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
		lock_times(&slot.mutex, times);
	}
	for (unsigned tokens = 5; tokens <= 6; tokens++) {
		CHECK(sem_init(&slot.sem, 0, tokens) == 0);
		while (sem_trywait(&slot.sem) == 0)
			continue;
	}
}

static void wait_for_mutex(void)
{
	lock_times(&mutex, 1);
}

/* many N: locks each of N mutexes twice, and then contends for one more. */
static void many(void)
{
	pthread_mutex_t *mutexes = calloc((size_t)number(0), sizeof(*mutexes));

	CHECK(mutexes != NULL);
	for (int pass = 0; pass < 2; pass++)
		for (int i = number(0) - 1; i >= 0; i--)
			lock_times(&mutexes[i], 1);
	free(mutexes);

	CHECK(pthread_mutex_lock(&mutex) == 0);
	pthread_t waiter = start_blocked(wait_for_mutex);
	CHECK(pthread_mutex_unlock(&mutex) == 0);
	join(waiter);
}

static void names(void)
{
	static pthread_mutex_t row[4];
	pthread_mutex_t *heap = calloc(1, sizeof(*heap));

	lock_times(&holder.lock, 1);
	lock_times(&row[2], 2);
	CHECK(heap && pthread_mutex_lock(heap) == 0); /* site: heap */
	free(heap);
}

/* plugins FILE...: loads, uses and unloads each in turn, very likely at one address. */
static void plugins(void)
{
	for (char **path = arguments; *path; path++) {
		void *plugin = dlopen(*path, RTLD_NOW);
		CHECK(plugin != NULL);

		void (*work)(void) = (void (*)(void))dlsym(plugin, "plugin_work");
		CHECK(work != NULL);
		work();
		CHECK(dlclose(plugin) == 0);
	}
}

const struct scenario lifetime_scenarios[] = {
	{"lock", lock},           {"family", family},   {"serve", serve},
	{"daemonize", daemonize}, {"reuse", reuse},     {"many", many},
	{"names", names},         {"plugins", plugins}, {NULL, NULL},
};
