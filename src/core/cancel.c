/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cancel.c - the core's dealings with pthread_cancel(): cancel.h, and the regions of os.h. */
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

typedef int clocked_wait(sem_t *sem, clockid_t clock, const struct timespec *at);

/* How glibc describes a field of its thread structure to debuggers. */
struct field {
	uint32_t bits;
	uint32_t count;
	uint32_t offset;
};

/* Relaxed: both are constants of libc's, and it is safe to see no `cancel_flags`. */
static clocked_wait *_Atomic glibc_sem_clockwait;
static const struct field *_Atomic cancel_flags;

void aqs_cancel_look_up(void)
{
	const struct field *field = dlsym(RTLD_NEXT, "_thread_db_pthread_cancelhandling");

	if (!field)
		dlerror(); /* NOLINT(concurrency-mt-unsafe): glibc's is per thread */
	else if (field->bits == 32)
		atomic_store_explicit(&cancel_flags, field, memory_order_relaxed);
	atomic_store_explicit(&glibc_sem_clockwait,
			      (clocked_wait *)dlvsym(RTLD_NEXT, "sem_clockwait", "GLIBC_2.34"),
			      memory_order_relaxed);
}

/* Acts on a pending request when it turns asynchronous cancellation on. */
static bool set_asynchronous_cancel(bool on)
{
	int old = PTHREAD_CANCEL_DEFERRED;

	/* NOLINTNEXTLINE(cert-pos47-c,concurrency-thread-canceltype-asynchronous) */
	pthread_setcanceltype(on ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED, &old);
	return old == PTHREAD_CANCEL_ASYNCHRONOUS;
}

/* False if glibc shows that nobody has asked. Bit 0 only says that cancellation is disabled. */
static bool cancel_may_be_under_way(void)
{
	const struct field *field = atomic_load_explicit(&cancel_flags, memory_order_relaxed);

	if (!field)
		return true;

	/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
	const _Atomic uint32_t *flags = (const _Atomic uint32_t *)(pthread_self() + field->offset);

	/* Relaxed: pthread_setcanceltype() has just read and written this same word. */
	return atomic_load_explicit(flags, memory_order_relaxed) > 1;
}

void aqs_cancel_point_enter(void)
{
	set_asynchronous_cancel(true);
}

/*
 * A canceller that found us asynchronous may not have sent its signal yet. If
 * that came after our return, it could unwind the thread from a call made with
 * cancellation disabled. glibc's cancellation points wait for such a signal,
 * and pthread_setcanceltype() does not; so pass through one that returns at once.
 */
void aqs_cancel_point_leave(void)
{
	set_asynchronous_cancel(false);
	if (!cancel_may_be_under_way())
		return;

	const struct timespec long_ago = {0, 0};
	sem_t empty = {0};
	int saved = errno;

	if (!atomic_load_explicit(&glibc_sem_clockwait, memory_order_relaxed))
		aqs_cancel_look_up();

	clocked_wait *wait = atomic_load_explicit(&glibc_sem_clockwait, memory_order_relaxed);

	wait(&empty, CLOCK_MONOTONIC, &long_ago);
	errno = saved;
}

static void region_unwound(void *argument)
{
	struct aqs_region *region = argument;

	/* A longjmp() out of a cancellable sleep skips the switch back. */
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
