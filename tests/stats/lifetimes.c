/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * lifetimes.c - scenarios in which locks, libraries and processes come and go.
 */
#include <dlfcn.h>
#include <errno.h>
#include <semaphore.h>
#include <stdatomic.h>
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
	/* A bound that the compiler cannot see keeps each loop's calls at one place. */
	volatile int two = 2;
	union {
		pthread_mutex_t mutex;
		sem_t sem;
	} slot;

	for (int times = 1; times <= two; times++) {
		CHECK(pthread_mutex_init(&slot.mutex, NULL) == 0);
		lock_times(&slot.mutex, times);
		CHECK(pthread_mutex_destroy(&slot.mutex) == 0);
	}
	/* As std::mutex does it, with no call. */
	for (int times = 3; times <= 2 + two; times++) {
		slot.mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
		lock_times(&slot.mutex, times);
	}
	for (unsigned tokens = 5; tokens <= 4U + (unsigned)two; tokens++) {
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

/* Makes a lock at each of 2^depth stacks. */
static __attribute__((noinline)) void branch(int depth)
{
	pthread_mutex_t passing = PTHREAD_MUTEX_INITIALIZER;
	const struct timespec past = {.tv_sec = 1};

	CHECK(pthread_mutex_lock(&passing) == 0);
	CHECK(pthread_mutex_timedlock(&passing, &past) == ETIMEDOUT);
	CHECK(pthread_mutex_unlock(&passing) == 0);
	if (depth > 0) {
		branch(depth - 1);
		branch(depth - 1);
		CHECK(depth > 0 && !passing.__data.__lock);
	}
}

/* More locks, waits and stacks than there is room for, and then the one that matters. */
static void churn(void)
{
	branch(17);
	many();
}

static pthread_mutex_t *shards;
static atomic_int next_shard;

static void use_a_shard(void)
{
	lock_times(&shards[next_shard++], 20000);
}

/* More threads than have a stripe of their own count in one entry, under different locks. */
static void sharded(void)
{
	volatile int count = 48;

	shards = calloc((size_t)count, sizeof(*shards));
	for (int i = 0; i < count; i++)
		CHECK(pthread_mutex_init(&shards[i], NULL) == 0); /* site: shards */
	run_threads(count, use_a_shard);
}

static void lock_in_child(pid_t child)
{
	if (child == 0) {
		lock_times(&mutex, 1);
		_exit(0);
	}
	reap(child);
}

/* breed FOLDER: goes into the background, and has children lock until the folder has gone. */
static void breed(void)
{
	if (fork() != 0)
		return;
	alarm(120);
	while (access(arguments[0], F_OK) == 0)
		lock_in_child(fork());
	lock_in_child(fork());
	CHECK(puts("done") >= 0);
}

/* shut-out FOLDER NEW-NAME: moves its record's folder, so that its children can make none. */
static void shut_out(void)
{
	lock_times(&mutex, 1);
	CHECK(rename(arguments[0], arguments[1]) == 0);
	for (int i = 0; i < 3; i++)
		lock_in_child(i == 0 ? _Fork() : fork());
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
	{"lock", lock},         {"family", family}, {"serve", serve},     {"daemonize", daemonize},
	{"reuse", reuse},       {"many", many},     {"churn", churn},     {"sharded", sharded},
	{"shut-out", shut_out}, {"names", names},   {"plugins", plugins}, {"breed", breed},
	{NULL, NULL},
};
