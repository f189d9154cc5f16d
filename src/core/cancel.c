/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cancel.c - the core's dealings with pthread_cancel(): the bells and regions of os.h. */
#include "core/cancel.h"

#include <dlfcn.h>
#include <errno.h>
#include <semaphore.h>

#include "core/os.h"

/*
 * glibc's original cleanup interface: still public ABI, though no header
 * declares it. Unlike pthread_cleanup_push() it needs neither setjmp() nor
 * libgcc_s, and longjmp() runs it too.
 */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
extern void _pthread_cleanup_push(struct _pthread_cleanup_buffer *buffer, void (*routine)(void *),
				  void *argument);
extern void _pthread_cleanup_pop(struct _pthread_cleanup_buffer *buffer, int execute);
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

typedef int untimed_wait(sem_t *sem);
typedef int clocked_wait(sem_t *sem, clockid_t clock, const struct timespec *at);

/* Relaxed: racing lookups find the same addresses, of code that is already mapped. */
static untimed_wait *_Atomic glibc_sem_wait;
static clocked_wait *_Atomic glibc_sem_clockwait;

void aqs_cancel_use(void *wait, void *clockwait)
{
	atomic_store_explicit(&glibc_sem_wait, (untimed_wait *)wait, memory_order_relaxed);
	atomic_store_explicit(&glibc_sem_clockwait, (clocked_wait *)clockwait,
			      memory_order_relaxed);
}

/* By version, which passes over most preloads' wrappers: our deadlines are the kernel's. */
void aqs_cancel_look_up(void)
{
	aqs_cancel_use(dlvsym(RTLD_NEXT, "sem_wait", "GLIBC_2.34"),
		       dlvsym(RTLD_NEXT, "sem_clockwait", "GLIBC_2.34"));
}

/*
 * Only glibc can make a system call that a deferred cancel ends, and that leaves
 * a signal handler alone meanwhile. So the bell is slept on as its semaphore.
 */
int aqs_os_await_bell(struct aqs_bell *bell, const struct aqs_deadline *deadline)
{
	int saved = errno;
	untimed_wait *wait;
	clocked_wait *clockwait;

	while (!(wait = atomic_load_explicit(&glibc_sem_wait, memory_order_relaxed)) ||
	       !(clockwait = atomic_load_explicit(&glibc_sem_clockwait, memory_order_relaxed)))
		aqs_cancel_look_up();

	int failed = deadline ? clockwait((sem_t *)bell, deadline->clock, &deadline->at)
			      : wait((sem_t *)bell);
	int error = failed ? errno : 0;

	errno = saved;
	return error;
}

/* Acts on a pending request when it turns asynchronous cancellation on. */
static bool set_asynchronous_cancel(bool on)
{
	int old = PTHREAD_CANCEL_DEFERRED;

	/* NOLINTNEXTLINE(cert-pos47-c,concurrency-thread-canceltype-asynchronous) */
	pthread_setcanceltype(on ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED, &old);
	return old == PTHREAD_CANCEL_ASYNCHRONOUS;
}

static void region_unwound(void *argument)
{
	struct aqs_region *region = argument;

	/* Before 2.41 glibc sleeps asynchronously, and a longjmp() skips its switch back. */
	set_asynchronous_cancel(false);
	region->cleanup(region->argument);
	if (region->asynchronous)
		set_asynchronous_cancel(true);
}

void aqs_os_region_enter(struct aqs_region *region, void (*cleanup)(void *), void *argument)
{
	region->cleanup = cleanup;
	region->argument = argument;
	region->asynchronous = set_asynchronous_cancel(false);
	_pthread_cleanup_push(&region->buffer, region_unwound, region);
}

void aqs_os_region_leave(struct aqs_region *region)
{
	_pthread_cleanup_pop(&region->buffer, 0);
	if (region->asynchronous)
		set_asynchronous_cancel(true);
}
