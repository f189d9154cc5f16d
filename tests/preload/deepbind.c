// SPDX-License-Identifier: LGPL-2.1-or-later
/* deepbind.c - code that looks for libc's functions past the preload shares objects all the same.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/probe.h"
#include "harness/task.h"
#include "harness/timing.h"
#include "libraries/deep.h"
#include "libraries/load.h"

#include <gnu/lib-names.h>
#include <stdatomic.h>
#include <stdlib.h>

#define EARLY_CASE "deepbind/shares_objects.before_libc_starts"

static struct lock_functions theirs;
static struct monitor monitor;
static pthread_barrier_t barrier;

static void find_in(void *handle)
{
	CHECK(handle);
#define FIND(name) CHECK((theirs.name = dlsym(handle, #name)));
	LOCK_FUNCTIONS(FIND)
}

static void find_in_plugin(void *plugin)
{
	const struct lock_functions *functions = dlsym(plugin, "plugin_functions");

	CHECK(functions);
	theirs = *functions;
}

/* Runs before any ordinary constructor. */
static void find_early(int argc, char **argv)
{
	if (argc == 2 && strcmp(argv[1], EARLY_CASE) == 0)
		find_in(dlopen(LIBC_SO, RTLD_NOW));
}

__attribute__((used, section(".preinit_array"))) static void (*preinit)(int, char **) = find_early;

static int release_their_way(struct lock *lock)
{
	switch (lock->family) {
	case SEM:
		return theirs.sem_post(&lock->sem);
	case RWLOCK:
		return theirs.pthread_rwlock_unlock(&lock->rwlock);
	case MTX:
		return theirs.mtx_unlock(&lock->mtx);
	default:
		return theirs.pthread_mutex_unlock(&lock->mutex);
	}
}

static int take_their_way(void *unused)
{
	struct timespec far_off = after_us(CLOCK_REALTIME, AN_HOUR);

	(void)unused;
	OK(theirs.pthread_mutex_lock(&monitor.lock.mutex));
	while (!monitor.tokens)
		OK(theirs.pthread_cond_timedwait(&monitor.cond, &monitor.lock.mutex, &far_off));
	monitor.tokens--;
	return theirs.pthread_mutex_unlock(&monitor.lock.mutex);
}

static int meet_their_way(void *unused)
{
	(void)unused;
	return theirs.pthread_barrier_wait(&barrier) > 0;
}

/* In each step one side sleeps, and only the other can wake it. */
static void check_sharing(void)
{
	static const char *const kinds[] = {"default", "sem", "rwlock", "mtx", "shared"};
	struct task *sleeper;

	for (int i = 0; i < LENGTH(kinds); i++) {
		struct lock lock;

		lock_init(&lock, kinds[i]);
		OK(lock_take(&lock));
		sleeper = spawn_blocked(lock_pass, &lock);
		OK(release_their_way(&lock));
		OK(join(sleeper));
	}

	sleeper = spawn_blocked(take_their_way, NULL);
	monitor_give(&monitor, 1);
	OK(join(sleeper));

	sleeper = spawn_blocked(monitor_take, &monitor);
	OK(theirs.pthread_mutex_lock(&monitor.lock.mutex));
	monitor.tokens++;
	OK(theirs.pthread_cond_signal(&monitor.cond));
	OK(lock_release(&monitor.lock));
	OK(join(sleeper));

	OK(pthread_barrier_init(&barrier, NULL, 2));
	sleeper = spawn_blocked(meet_their_way, NULL);
	CHECK(pthread_barrier_wait(&barrier) <= 0);
	OK(join(sleeper));
}

CASE_FOR(shares_objects, ALL, "plugin plugin_handle libc libpthread before_libc_starts")
{
	if (variant_is("plugin"))
		find_in_plugin(load("deep", RTLD_NOW | RTLD_DEEPBIND));
	else if (variant_is("plugin_handle"))
		find_in(load("deep", RTLD_NOW));
	else if (variant_is("libc"))
		find_in(dlopen(LIBC_SO, RTLD_NOW));
	else if (variant_is("libpthread"))
		find_in(dlopen(LIBPTHREAD_SO, RTLD_NOW));
	check_sharing();
}

CASE(plugin_is_bound_like_the_host, CORE | PLAIN)
{
	find_in_plugin(load("deep", RTLD_NOW | RTLD_DEEPBIND));
	CHECK(theirs.pthread_mutex_lock == pthread_mutex_lock);
}

CASE(lazy_plugin_wakes_the_host, ALL)
{
	__typeof__(&plugin_broadcast) broadcast =
		dlsym(load("deep", RTLD_LAZY | RTLD_DEEPBIND), "plugin_broadcast");
	struct task *sleeper = spawn_blocked(monitor_take, &monitor);

	OK(lock_take(&monitor.lock));
	monitor.tokens++;
	OK(lock_release(&monitor.lock));
	CHECK(broadcast);
	OK(broadcast(&monitor.cond));
	OK(join(sleeper));
}

/* Prints those of the lines NAME VERSION on its input for which libc's handle leads to the library.
 */
CASE(list_redirected, BY_SCRIPT)
{
	void *libc = dlopen(LIBC_SO, RTLD_NOW);
	char name[64];
	char version[64];

	while (scanf("%63s %63s", name, version) == 2) {
		void *function = dlvsym(libc, name, version);

		if (function && is_in_shim(function))
			printf("%s %s\n", name, version);
	}
}

/* The program's calls are already bound to glibc, so the rest must be too. */
CASE(opening_the_library_late_changes_nothing, BY_SCRIPT)
{
	CHECK(dlopen(getenv("AQS_LATE"), RTLD_NOW | RTLD_GLOBAL));
	find_in_plugin(load("deep", RTLD_NOW | RTLD_DEEPBIND));
	CHECK(!is_in_shim((void *)theirs.pthread_mutex_lock));
	check_sharing();
}

CASE(works_without_redirection, BY_SCRIPT)
{
	find_in(dlopen(LIBC_SO, RTLD_NOW));
	CHECK(!is_in_shim((void *)theirs.pthread_mutex_lock));
	CHECK(cond_is_on_core());
	check_ping_pong(new_monitor("shared"));
}
