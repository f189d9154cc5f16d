/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * system.c - the system calls and the parts of libc that the code under test uses. The program's
 * definitions take the place of libc's; the linker's --wrap brings allocation here.
 */
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>

#include "core/os.h"
#include "hooks.h"
#include "machine.h"
#include "subject.h"

#define HEAP_BYTES ((size_t)128 << 20)
#define PAGE_BYTES 4096
#define PID        100

/* Static, so that caches.c sees it, and addresses are the same in every run. */
static _Alignas(PAGE_BYTES) char heap[HEAP_BYTES];
static size_t heap_used;

static void *carve(size_t alignment, size_t size)
{
	size_t start = (heap_used + alignment - 1) / alignment * alignment;

	if (size > HEAP_BYTES - start)
		return NULL;
	heap_used = start + size;
	return &heap[start];
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t size)
{
	*memory = carve(alignment, size);
	return *memory ? 0 : ENOMEM;
}

void __wrap_free(void *memory)
{
	(void)memory;
}

void *aqs_kernel_map(void *at, size_t size, int flags)
{
	(void)at;
	(void)flags;
	compute(costs.system_call);
	return carve(PAGE_BYTES, size);
}

/* All clocks are one. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
	(void)clock;
	compute(costs.clock);
	now->tv_sec = (time_t)(self->now / NS / NS_PER_SECOND);
	now->tv_nsec = (long)(self->now / NS % NS_PER_SECOND);
	return 0;
}

int sched_yield(void)
{
	compute(costs.yield / 2);
	give_way();
	compute(costs.yield / 2);
	return 0;
}

int nanosleep(const struct timespec *length, struct timespec *left)
{
	(void)left;
	compute(costs.system_call);
	catch_up();
	fall_asleep(self->now + from_timespec(length));
	return 0;
}

static long list_cpus(size_t size, uint8_t *mask)
{
	if (size < MAX_CPUS / 8)
		return -EINVAL;
	memset(mask, 0, MAX_CPUS / 8);
	for (unsigned i = 0; i < machine.cpus; i++)
		mask[i / 8] |= (uint8_t)(1U << i % 8);
	return MAX_CPUS / 8;
}

static long serve(long number, long a, long b, long c, long d, long e, long f)
{
	switch (number) {
	case SYS_futex:
		return simulate_futex((uint32_t *)a, (int)b, (uint32_t)c, d, (uint32_t *)e,
				      (uint32_t)f);
	case SYS_clock_gettime:
		return clock_gettime((clockid_t)a, (struct timespec *)b);
	case SYS_sched_getaffinity:
		return list_cpus((size_t)b, (uint8_t *)c);
	case SYS_getpid:
		return PID;
	case SYS_gettid:
		return PID + self->id;
	case SYS_madvise:
		return c < 0 ? -EINVAL : 0;
	case SYS_munmap:
		return 0;
	default:
		fail("system call %ld is not simulated", number);
	}
}

long aqs_kernel(long number, long a, long b, long c, long d, long e, long f)
{
	if (number == SYS_sched_yield)
		return sched_yield();
	self->now = later(self->now, self->drained);
	self->code = __builtin_return_address(0);
	compute(about(costs.system_call / 2));

	long result = serve(number, a, b, c, d, e, f);

	compute(about(costs.system_call / 2));
	return result;
}

int pthread_getcpuclockid(pthread_t thread, clockid_t *clock)
{
	(void)thread;
	*clock = (clockid_t)(~(unsigned)(PID + self->id) << 3);
	return 0;
}

/* Nothing is cancelled here, but glibc's function is an atomic update. */
int pthread_setcanceltype(int type, int *old)
{
	(void)type;
	if (old)
		*old = PTHREAD_CANCEL_DEFERRED;
	compute(costs.atomic);
	return 0;
}

void _pthread_cleanup_push(struct _pthread_cleanup_buffer *buffer, void (*routine)(void *),
			   void *argument)
{
	*buffer = (struct _pthread_cleanup_buffer){.__routine = routine, .__arg = argument};
}

void _pthread_cleanup_pop(struct _pthread_cleanup_buffer *buffer, int execute)
{
	if (execute)
		buffer->__routine(buffer->__arg);
}

/* A spinner that leads by more than the transfer that would end its spin would be late. */
void simulate_relax(void)
{
	self->now += costs.relax;
	keep_in_step(costs.transfer);
}

unsigned simulate_steps(unsigned steps)
{
	if (steps)
		compute(steps * costs.step);
	return steps != 0;
}

/* glibc's sem_wait() and sem_clockwait() on a semaphore that is never above one. */
static int await_bell(struct aqs_bell *bell, const struct aqs_deadline *deadline)
{
	int error = 0;

	compute(3 * costs.atomic);
	for (;;) {
		memory_access(bell, sizeof(*bell), ACCESS_WRITE | ACCESS_ATOMIC);
		if (error || bell->rung)
			break;
		error = aqs_os_futex_wait(&bell->rung, 0, deadline);
	}
	if (error) {
		errno = error;
		return -1;
	}
	bell->rung = 0;
	return 0;
}

static int clockwait(struct aqs_bell *bell, clockid_t clock, const struct timespec *at)
{
	return await_bell(bell, &(struct aqs_deadline){clock, *at});
}

static int untimed_wait(struct aqs_bell *bell)
{
	return await_bell(bell, NULL);
}

void *__wrap_dlvsym(void *handle, const char *name, const char *version)
{
	(void)handle;
	(void)version;
	return strcmp(name, "sem_wait") == 0 ? (void *)untimed_wait : (void *)clockwait;
}
