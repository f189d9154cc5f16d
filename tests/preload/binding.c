// SPDX-License-Identifier: LGPL-2.1-or-later
/* binding.c - the other names, versions and routes by which a program reaches these functions. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"
#include "libraries/hooks.h"
#include "libraries/load.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>

#ifdef __x86_64__
#define FIRST_VERSION "GLIBC_2.2.5"
#else
#define FIRST_VERSION "GLIBC_2.17"
#endif

static void *first_version_of(const char *name)
{
	void *function = dlvsym(RTLD_DEFAULT, name, FIRST_VERSION);

	CHECK(function);
	EQUAL(is_in_shim(function), !mode_is(PLAIN));
	return function;
}

#define FIRST(function)       ((__typeof__(&(function)))first_version_of(#function))
#define UNDERSCORED(function) ((__typeof__(&(function)))first_version_of("__" #function))

CASE(dlsym_finds_the_default_version, ALL)
{
	CHECK(dlsym(RTLD_DEFAULT, "pthread_cond_wait") == (void *)pthread_cond_wait);
	CHECK(dlvsym(RTLD_DEFAULT, "sem_post", "GLIBC_2.34") == (void *)sem_post);
	EQUAL(is_in_shim((void *)pthread_cond_wait), !mode_is(PLAIN));
	EQUAL(is_in_shim((void *)sem_post), !mode_is(PLAIN));
}

CASE(old_mutex_names_share_the_objects, ALL)
{
	struct lock lock = {.family = MUTEX};

	OK(UNDERSCORED(pthread_mutex_init)(&lock.mutex, NULL));
	OK(UNDERSCORED(pthread_mutex_lock)(&lock.mutex));
	struct task *waiter = spawn_blocked(lock_pass, &lock);

	EQUAL(UNDERSCORED(pthread_mutex_trylock)(&lock.mutex), EBUSY);
	EQUAL(FIRST(pthread_mutex_trylock)(&lock.mutex), EBUSY);
	EQUAL(FIRST(pthread_mutex_timedlock)(&lock.mutex, &(struct timespec){1, 0}), ETIMEDOUT);
	OK(UNDERSCORED(pthread_mutex_unlock)(&lock.mutex));
	OK(join(waiter));
	OK(UNDERSCORED(pthread_mutex_destroy)(&lock.mutex));
}

CASE(old_rwlock_names_share_the_objects, ALL)
{
	struct lock lock = {.family = RWLOCK};

	OK(UNDERSCORED(pthread_rwlock_init)(&lock.rwlock, NULL));
	OK(UNDERSCORED(pthread_rwlock_rdlock)(&lock.rwlock));
	OK(UNDERSCORED(pthread_rwlock_tryrdlock)(&lock.rwlock));
	EQUAL(UNDERSCORED(pthread_rwlock_trywrlock)(&lock.rwlock), EBUSY);
	struct task *waiter = spawn_blocked(lock_pass, &lock);

	OK(FIRST(pthread_rwlock_unlock)(&lock.rwlock));
	OK(UNDERSCORED(pthread_rwlock_unlock)(&lock.rwlock));
	OK(join(waiter));
	OK(UNDERSCORED(pthread_rwlock_wrlock)(&lock.rwlock));
	EQUAL(pthread_rwlock_tryrdlock(&lock.rwlock), EBUSY);
	OK(lock_release(&lock));
	OK(UNDERSCORED(pthread_rwlock_destroy)(&lock.rwlock));
}

CASE(old_sem_versions_share_the_objects, ALL)
{
	struct lock lock = {.family = SEM};

	OK(FIRST(sem_init)(&lock.sem, 0, 0));
	struct task *waiter = spawn_blocked(lock_pass, &lock);

	OK(FIRST(sem_post)(&lock.sem));
	OK(join(waiter));
	OK(FIRST(sem_wait)(&lock.sem));
	EQUAL(error_of(FIRST(sem_trywait)(&lock.sem)), EAGAIN);
}

CASE(unversioned_reference_gets_the_first_version, ALL)
{
	void *(*address)(void) = dlsym(load("unversioned", RTLD_NOW), "cond_wait_address");

	CHECK(address && address() == (void *)FIRST(pthread_cond_wait));
}

CASE(dependency_is_bound_like_the_program, ALL)
{
	CHECK(library_lock_function() == (void *)pthread_mutex_lock);
}

CASE_FOR(first_use_keeps_a_pending_dlerror, ALL, "default " GLIBC_KINDS)
{
	CHECK(!dlsym(RTLD_DEFAULT, "no_such_function"));
	OK(lock_release(held_lock()));
	const char *error = dlerror();

	CHECK(error && strstr(error, "no_such_function"));
}

#ifdef __x86_64__
/* Before glibc 2.3.2 a condition was smaller, and glibc now treats its first word as a pointer. */
static struct {
	void *real;
	char neighbours[sizeof(pthread_cond_t)];
} old;
static pthread_cond_t *const old_cond = (pthread_cond_t *)&old;

static void release(void *lock)
{
	OK(lock_release(lock));
}

static int wait_on_old_cond(void *argument)
{
	struct lock *lock = argument;

	OK(lock_take(lock));
	pthread_cleanup_push(release, lock);
	while (lock->guarded == 0)
		OK(FIRST(pthread_cond_wait)(old_cond, &lock->mutex));
	pthread_cleanup_pop(1);
	return 0;
}

CASE_FOR(old_cond, ALL, "default errorcheck shared")
{
	struct task *waiters[4];
	struct lock *lock = held_lock();
	struct timespec soon = after_us(CLOCK_REALTIME, MILLISECOND);

	memset(old.neighbours, 'x', sizeof(old.neighbours) - 1);
	EQUAL(FIRST(pthread_cond_timedwait)(old_cond, &lock->mutex, &soon), ETIMEDOUT);
	OK(lock_release(lock));
	spawn_all_blocked(waiters, LENGTH(waiters), wait_on_old_cond, lock);
	cancel(waiters[0]);
	EQUAL(join(waiters[0]), CANCELLED);
	OK(lock_pass(lock));
	OK(FIRST(pthread_cond_signal)(old_cond));
	AWAIT(has_returned(waiters[1]) || has_returned(waiters[2]) || has_returned(waiters[3]));
	OK(FIRST(pthread_cond_broadcast)(old_cond));
	join_all(waiters + 1, LENGTH(waiters) - 1);
	OK(FIRST(pthread_cond_destroy)(old_cond));
	EQUAL(strspn(old.neighbours, "x"), sizeof(old.neighbours) - 1);
}

CASE(old_cond_takes_only_default_attributes, ALL)
{
	pthread_condattr_t attr;

	memset(&old, 'x', sizeof(old) - 1);
	OK(pthread_condattr_init(&attr));
	OK(FIRST(pthread_cond_init)(old_cond, &attr));
	OK(FIRST(pthread_cond_signal)(old_cond));
	OK(FIRST(pthread_cond_destroy)(old_cond));
	OK(pthread_condattr_setclock(&attr, CLOCK_MONOTONIC));
	EQUAL(FIRST(pthread_cond_init)(old_cond, &attr), EINVAL);
	OK(pthread_condattr_init(&attr));
	OK(pthread_condattr_setpshared(&attr, PTHREAD_PROCESS_SHARED));
	EQUAL(FIRST(pthread_cond_init)(old_cond, &attr), EINVAL);
	EQUAL(strspn(old.neighbours, "x"), sizeof(old.neighbours) - 1);
}
#endif
