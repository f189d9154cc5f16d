/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * startup.c - readies the core for life in a linked library.
 *
 * The core's variables are hidden, so this library has its own, and shares nothing
 * with a preloaded libaqsshim.
 */
#include <semaphore.h>

#include "core/cancel.h"
#include "libaqs/object.h"

/*
 * Stands in for glibc's sem_clockwait(), which a preload may have replaced and a
 * static program cannot look up. It sleeps as glibc itself did until 2.41.
 */
static int await_bell_until(sem_t *sem, clockid_t clock, const struct timespec *at)
{
	struct aqs_bell *bell = (struct aqs_bell *)sem;
	const struct aqs_deadline deadline = {clock, at ? *at : (struct timespec){0}};
	int type;

	pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, &type);

	int error = aqs_os_futex_wait(&bell->rung, 0, at ? &deadline : NULL);

	pthread_setcanceltype(type, &type);
	/* Acquire: pairs with the release in ring(), so that we see why it rang. */
	atomic_exchange_explicit(&bell->rung, 0, memory_order_acquire);
	errno = error;
	return error ? -1 : 0;
}

static int await_bell(sem_t *sem)
{
	return await_bell_until(sem, CLOCK_MONOTONIC, NULL);
}

/* Threads that race here all store the same. */
void aqs_library_start(void)
{
	static _Atomic bool started;

	/* Acquire and release: pair with each other. */
	if (atomic_load_explicit(&started, memory_order_acquire))
		return;
	/* The protocol that core/demand.h needs. A policy's `barging` relaxes its order. */
	atomic_store_explicit(&aqs_fair_mode, true, memory_order_relaxed);
	aqs_cancel_use((void *)await_bell, (void *)await_bell_until);
	aqs_os_set_clock_reader(clock_gettime);
	atomic_store_explicit(&started, true, memory_order_release);
}

/* Early, before a sandbox can forbid its system calls. Other constructors may be earlier still. */
static __attribute__((constructor)) void start_up(void)
{
	aqs_library_start();
	aqs_identity();
	aqs_os_count_cpus();
}
