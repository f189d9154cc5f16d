// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * tracer.c - a preload that counts two calls and passes them on: to the next library, or
 * straight to libc if AQS_TRACER_SKIPS is set.
 */
#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

atomic_long traced_locks, traced_timed_locks;

static void *real(const char *name)
{
	return dlsym(getenv("AQS_TRACER_SKIPS") ? dlopen(LIBC_SO, RTLD_NOW) : RTLD_NEXT, name);
}

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
	traced_locks++;
	return ((__typeof__(&pthread_mutex_lock))real("pthread_mutex_lock"))(mutex);
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *at)
{
	traced_timed_locks++;
	return ((__typeof__(&pthread_mutex_timedlock))real("pthread_mutex_timedlock"))(mutex, at);
}
