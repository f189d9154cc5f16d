/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* os.c - os.h on Linux and glibc, but for bells and regions, which are in cancel.c. */
#include "core/os.h"

#include <dlfcn.h>
#include <errno.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/mman.h>

#include "core/kernel.h"
#include "core/process.h"

static int read_clock_by_system_call(clockid_t clock, struct timespec *now)
{
	return (int)aqs_kernel(SYS_clock_gettime, clock, (long)now, 0, 0, 0, 0);
}

/* Relaxed throughout: every reader gives the same time, and publishes no data. */
static aqs_clock_reader *_Atomic clock_reader = read_clock_by_system_call;

void aqs_os_set_clock_reader(aqs_clock_reader *reader)
{
	atomic_store_explicit(&clock_reader, reader, memory_order_relaxed);
}

void aqs_os_read_clock(clockid_t clock, struct timespec *now)
{
	aqs_clock_reader *reader = atomic_load_explicit(&clock_reader, memory_order_relaxed);

	reader(clock, now);
}

uint64_t aqs_os_now(void)
{
	struct timespec now;

	aqs_os_read_clock(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

bool aqs_os_deadline_is_within(const struct aqs_deadline *deadline, uint64_t ns)
{
	struct timespec then;

	if (!deadline)
		return false;
	aqs_os_read_clock(deadline->clock, &then);
	ns += (uint64_t)then.tv_nsec;
	then.tv_sec += (time_t)(ns / 1000000000);
	if (then.tv_sec != deadline->at.tv_sec)
		return then.tv_sec > deadline->at.tv_sec;
	return (long)(ns % 1000000000) >= deadline->at.tv_nsec;
}

bool aqs_os_deadline_passed(const struct aqs_deadline *deadline)
{
	return aqs_os_deadline_is_within(deadline, 0);
}

int aqs_os_futex_wait(_Atomic uint32_t *word, uint32_t expected,
		      const struct aqs_deadline *deadline)
{
	/* The kernel gets the absolute time, so that a step of the clock counts;
	 * and none when there is none, so that SA_RESTART restarts the wait. */
	const struct timespec *at = deadline ? &deadline->at : NULL;
	long operation = FUTEX_WAIT_BITSET_PRIVATE;

	if (deadline && deadline->clock == CLOCK_REALTIME)
		operation |= FUTEX_CLOCK_REALTIME;

	long result = aqs_kernel(SYS_futex, (long)word, operation, expected, (long)at, 0,
				 FUTEX_BITSET_MATCH_ANY);

	return result == -ETIMEDOUT || result == -EINTR ? (int)-result : 0;
}

bool aqs_os_futex_wake(_Atomic uint32_t *word)
{
	return aqs_kernel(SYS_futex, (long)word, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0) > 0;
}

void aqs_os_futex_wake_all(_Atomic uint32_t *word)
{
	aqs_kernel(SYS_futex, (long)word, FUTEX_WAKE_PRIVATE, INT32_MAX, 0, 0, 0);
}

void aqs_os_yield(void)
{
	aqs_kernel(SYS_sched_yield, 0, 0, 0, 0, 0, 0);
}

/* Relaxed: a thread that is given a policy by another learns of that in some other way. */
static _Atomic bool real_time_expected;

void aqs_os_expect_real_time(void)
{
	atomic_store_explicit(&real_time_expected, true, memory_order_relaxed);
}

unsigned aqs_os_priority(void)
{
	struct sched_param parameters = {0};

	if (!atomic_load_explicit(&real_time_expected, memory_order_relaxed))
		return 0;

	long policy = aqs_kernel(SYS_sched_getscheduler, 0, 0, 0, 0, 0, 0) & ~SCHED_RESET_ON_FORK;

	if (policy == SCHED_DEADLINE)
		return AQS_DEADLINE_PRIORITY;
	if (policy == SCHED_FIFO || policy == SCHED_RR)
		aqs_kernel(SYS_sched_getparam, 0, (long)&parameters, 0, 0, 0, 0);
	return (unsigned)parameters.sched_priority;
}

void *aqs_os_map(size_t size)
{
	return aqs_kernel_map(NULL, size, MAP_PRIVATE | MAP_ANONYMOUS);
}

void aqs_os_unmap(void *memory, size_t size)
{
	aqs_kernel(SYS_munmap, (long)memory, (long)size, 0, 0, 0, 0);
}

bool aqs_os_wipe_on_fork(void *pages, size_t size)
{
	const long nonsense = -1;

	/* qemu-user agrees to any advice, and takes none. */
	return aqs_kernel(SYS_madvise, (long)pages, (long)size, nonsense, 0, 0, 0) != 0 &&
	       aqs_kernel(SYS_madvise, (long)pages, (long)size, MADV_WIPEONFORK, 0, 0, 0) == 0;
}

uint32_t aqs_os_pid(void)
{
	return (uint32_t)aqs_kernel(SYS_getpid, 0, 0, 0, 0, 0, 0);
}

/*
 * The id that glibc itself would store in a mutex, which after vfork() is not
 * gettid()'s. The kernel's ABI names a thread's CPU clock (~tid << 3) | flags.
 */
uint32_t aqs_os_tid(void)
{
	clockid_t clock;

	if (pthread_getcpuclockid(pthread_self(), &clock) != 0)
		return (uint32_t)aqs_kernel(SYS_gettid, 0, 0, 0, 0, 0, 0);
	return ~(uint32_t)clock >> 3;
}

/* RTLD_NEXT passes over the program, and so over its copies of libc's variables. */
static const void *libc_variable(const char *name)
{
	const void *address = dlsym(RTLD_NEXT, name);

	if (!address)
		dlerror(); /* NOLINT(concurrency-mt-unsafe): glibc's is per thread */
	return address;
}

/* The offset from pthread_self() of a 32-bit field that glibc describes, or -1. */
static long thread_field(const char *descriptor)
{
	/* The form in which debuggers read it. */
	const struct {
		uint32_t bits;
		uint32_t count;
		uint32_t offset;
	} *field = libc_variable(descriptor);

	return field && field->bits == 32 ? (long)field->offset : -1;
}

/* Relaxed: a hint. */
static _Atomic uint32_t cpus = UINT32_MAX;

uint32_t aqs_os_cpus(void)
{
	return atomic_load_explicit(&cpus, memory_order_relaxed);
}

void aqs_os_count_cpus(void)
{
	uint64_t mask[64] = {0};
	uint32_t count = 0;

	if (aqs_kernel(SYS_sched_getaffinity, 0, sizeof(mask), (long)mask, 0, 0, 0) <= 0)
		return;
	for (size_t i = 0; i < CAA_ARRAY_SIZE(mask); i++)
		count += (uint32_t)__builtin_popcountll(mask[i]);
	atomic_store_explicit(&cpus, count, memory_order_relaxed);
}

void aqs_os_look_up(void)
{
	/* libc's own: a program's copy stays set if the first thread has cancelled itself. */
	const char *alone = libc_variable("__libc_single_threaded");
	long field = thread_field("_thread_db_pthread_tid");
	const char *self = (const char *)pthread_self(); /* NOLINT(performance-no-int-to-ptr) */

	if (alone)
		atomic_store_explicit(&aqs_alone_flag, alone, memory_order_relaxed);
	if (field >= 0 &&
	    *(const uint32_t *)(self + field) == aqs_kernel(SYS_gettid, 0, 0, 0, 0, 0, 0))
		atomic_store_explicit(&aqs_tid_offset,
				      self + field - (const char *)__builtin_thread_pointer(),
				      memory_order_relaxed);
}

bool aqs_os_borrows_memory(void)
{
	return aqs_os_tid() != aqs_kernel(SYS_gettid, 0, 0, 0, 0, 0, 0);
}
