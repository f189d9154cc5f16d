// SPDX-License-Identifier: LGPL-2.1-or-later
/* startup.c - locks taken before main(), inside the loader, and while threads or the process end.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/probe.h"
#include "harness/process.h"
#include "harness/task.h"
#include "libraries/hooks.h"
#include "libraries/load.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static struct lock early;
static struct task *early_waiter;
static void (*start_hook)(void), (*end_hook)(void);

static void use_every_family(void)
{
	static const char *const kinds[] = {"default", "sem", "rwlock", "mtx", "shared"};

	for (int i = 0; i < LENGTH(kinds); i++) {
		struct lock lock;

		lock_init(&lock, kinds[i]);
		check_excludes(&lock);
	}
	check_ping_pong(new_monitor("errorcheck"));
}

/* Runs before libc's constructor. loader.sh has it run before the library's too. */
static void before_everything(int argc, char **argv)
{
	const char *prefix = "startup/locked_before_libc_starts.";

	if (argc == 2 && strncmp(argv[1], prefix, strlen(prefix)) == 0) {
		lock_init(&early, argv[1] + strlen(prefix));
		OK(lock_take(&early));
	}
}

__attribute__((used,
	       section(".preinit_array"))) static void (*preinit)(int, char **) = before_everything;

static void check_early_lock_obeys_the_mode(void)
{
	EQUAL(lock_is_on_core(&early), mode_is(CORE));
	OK(lock_take(&early));
	EQUAL(lock_is_fair(&early), mode_is(FAIR));
}

CASE_FOR(locked_before_libc_starts, ALL, "default recursive sem")
{
	EQUAL(in_thread(lock_try, &early), EBUSY);
	check_early_lock_obeys_the_mode();
}

static void lock_in_dependency(void)
{
	OK(lock_take(&early));
	check_early_lock_obeys_the_mode();
	use_every_family();
	OK(lock_take(&early));
	early_waiter = spawn_blocked(lock_pass, &early);
}

static atomic_bool fork_has_begun, waiter_has_noticed;

static void take_fork_guard(void)
{
	OK(lock_take(&early));
	fork_has_begun = true;
	AWAIT(waiter_has_noticed);
	await_blocked(early_waiter);
}

static void release_fork_guard(void)
{
	OK(lock_release(&early));
}

static void contend_in_child_handler(void)
{
	release_fork_guard();
	OK(lock_take(&early));
	EQUAL(early.mutex.__data.__owner, gettid());
	OK(lock_release(&early));
}

void on_library_start(const char *case_name)
{
	if (start_hook)
		start_hook();
	else if (strcmp(case_name, "startup/locked_in_a_dependency_constructor") == 0)
		lock_in_dependency();
	else if (strcmp(case_name, "startup/fork_handlers_of_a_dependency") == 0)
		OK(pthread_atfork(take_fork_guard, release_fork_guard, contend_in_child_handler));
}

void on_library_end(void)
{
	if (end_hook)
		end_hook();
}

CASE(locked_in_a_dependency_constructor, ALL)
{
	CHECK(early_waiter);
	OK(lock_release(&early));
	OK(join(early_waiter));
	check_excludes(&early);
}

static int queue_during_fork(void *lock)
{
	AWAIT(fork_has_begun);
	waiter_has_noticed = true;
	return lock_pass(lock);
}

static int contend(void *lock)
{
	check_excludes(lock);
	return 0;
}

/* Handlers registered this early can run, in the child, before the library's own. */
CASE(fork_handlers_of_a_dependency, ALL)
{
	early_waiter = spawn(queue_during_fork, &early);
	reap(spawn_process(contend, &early));
	OK(join(early_waiter));
}

CASE_FOR(mode_ignores_later_changes_to_the_environment, ALL, "before_any_lock after_a_lock")
{
	if (variant_is("after_a_lock"))
		OK(lock_pass(&early));
	OK(setenv("AQSSHIM_MODE", mode_is(FAIR) ? "glibc" : "fair", 1));
	OK(setenv("AQSSHIM_ONLY", "barrier", 1));
	OK(lock_take(&early));
	check_early_lock_obeys_the_mode();
}

CASE(plugin_starts_threads_as_it_loads_and_unloads, ALL)
{
	static const char *const kinds[] = {"default", "sem", "rwlock"};

	for (int i = 0; i < LENGTH(kinds); i++) {
		lock_init(&early, kinds[i]);
		start_hook = end_hook = use_every_family;
		OK(lock_take(&early)); /* the first time, while there is only one thread */
		void *plugin = load("plugin", RTLD_NOW);
		struct task *waiter = spawn_blocked(lock_pass, &early);

		OK(dlclose(plugin));
		OK(lock_release(&early));
		OK(join(waiter));
	}
	end_hook = NULL;
}

static atomic_bool loading, posted;

static void keep_the_loader_busy(void)
{
	loading = true;
	AWAIT(posted);
}

static int load_plugin(void *unused)
{
	(void)unused;
	load("plugin", RTLD_NOW);
	return 0;
}

CASE_FOR(first_use_needs_no_loader_lock, ALL, "sem shared_sem robust")
{
	start_hook = keep_the_loader_busy;
	struct task *loader = spawn(load_plugin, NULL);

	AWAIT(loading);
	OK(lock_release(held_lock()));
	posted = true;
	OK(join(loader));
}

static pthread_key_t key;

/* Sets the key again, so as to run in the last round of destructors too. */
static void lock_in_destructor(void *lock)
{
	OK(lock_hammer(lock));
	OK(pthread_setspecific(key, lock));
}

static int set_key(void *lock)
{
	OK(lock_pass(lock));
	return pthread_setspecific(key, lock);
}

CASE_FOR(locked_in_tls_destructors, ALL, EACH_FAMILY " errorcheck")
{
	struct lock *lock = held_lock();
	struct task *threads[4];

	OK(pthread_key_create(&key, lock_in_destructor));
	spawn_all_blocked(threads, LENGTH(threads), set_key, lock);
	OK(lock_release(lock));
	join_all(threads, LENGTH(threads));
	EQUAL(lock->guarded, LENGTH(threads) * (1 + PTHREAD_DESTRUCTOR_ITERATIONS * HAMMER_PASSES));
}

static void succeed_after_using_locks(void)
{
	OK(lock_release(&early));
	OK(join(early_waiter));
	use_every_family();
	_exit(EXIT_SUCCESS);
}

CASE_FOR(locked_during_exit, ALL, "atexit destructor")
{
	OK(lock_take(&early));
	early_waiter = spawn_blocked(lock_pass, &early);
	if (variant_is("atexit"))
		OK(atexit(succeed_after_using_locks));
	else
		end_hook = succeed_after_using_locks;
	exit(EXIT_FAILURE);
}

static int hammer_forever(void *lock)
{
	while (lock_hammer(lock) == 0)
		continue;
	return 1;
}

CASE(exit_while_threads_wait_and_contend, ALL)
{
	struct task *threads[3];

	spawn_blocked(monitor_take, new_monitor("default"));
	OK(lock_take(&early));
	spawn_all_blocked(threads, LENGTH(threads), hammer_forever, &early);
	OK(lock_release(&early));
}
