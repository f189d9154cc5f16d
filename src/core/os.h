/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * os.h - everything the core asks of the kernel and of libc.
 *
 * Nothing here changes errno, allocates, or passes through a function that
 * another preloaded library commonly wraps. The interleaving explorer links
 * its own version of this interface against the unchanged core.
 */
#ifndef AQS_CORE_OS_H
#define AQS_CORE_OS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>
#include <urcu/arch.h>

#pragma GCC visibility push(hidden)

/* An absolute time on CLOCK_REALTIME or CLOCK_MONOTONIC. A null deadline is "never". */
struct aqs_deadline {
	clockid_t clock;
	struct timespec at;
};

static inline bool aqs_clock_valid(clockid_t clock)
{
	return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

static inline bool aqs_deadline_valid(const struct aqs_deadline *deadline)
{
	return !deadline || (aqs_clock_valid(deadline->clock) && deadline->at.tv_nsec >= 0 &&
			     deadline->at.tv_nsec < 1000000000);
}

static inline struct aqs_deadline aqs_deadline_at(uint64_t monotonic_ns)
{
	return (struct aqs_deadline){
		CLOCK_MONOTONIC,
		{(time_t)(monotonic_ns / 1000000000), (long)(monotonic_ns % 1000000000)}};
}

bool aqs_os_deadline_passed(const struct aqs_deadline *deadline);
bool aqs_os_deadline_is_within(const struct aqs_deadline *deadline, uint64_t ns);

/* Monotonic nanoseconds. */
uint64_t aqs_os_now(void);

/* Clocks are read by system call until this supplies a faster reader of the true time. */
typedef int aqs_clock_reader(clockid_t clock, struct timespec *now);
void aqs_os_set_clock_reader(aqs_clock_reader *reader);
void aqs_os_read_clock(clockid_t clock, struct timespec *now);

/*
 * Sleeps while *word is `expected`. Returns ETIMEDOUT, EINTR, or 0 for a
 * wake-up, which may be a stray one.
 */
int aqs_os_futex_wait(_Atomic uint32_t *word, uint32_t expected,
		      const struct aqs_deadline *deadline);

/* A futex word that is set to 1 to wake its one sleeper, laid out as the start of glibc's sem_t. */
struct aqs_bell {
	_Alignas(8) _Atomic uint32_t rung;
	uint32_t sleepers; /* glibc's */
	uint32_t shared;   /* 0 */
};

/*
 * Sleeps until the bell has rung, and resets it; or returns ETIMEDOUT or EINTR.
 * It is a cancellation point, and may unwind even after the bell has rung.
 */
int aqs_os_await_bell(struct aqs_bell *bell, const struct aqs_deadline *deadline);

/* Returns whether a thread was asleep on the word. */
bool aqs_os_futex_wake(_Atomic uint32_t *word);
void aqs_os_futex_wake_all(_Atomic uint32_t *word);

void aqs_os_yield(void);

/* Tells the CPU that this is a spin. liburcu 0.13 has no such hint for aarch64. */
static inline void aqs_os_relax(void)
{
#ifdef __aarch64__
	/* Most cores take "yield" for a no-op; this one does pause. */
	__asm__ volatile("isb" ::: "memory");
#else
	caa_cpu_relax();
#endif
}

/* Fetches a cache line that is about to be read and then written, in one move instead of two. */
static inline void aqs_os_prefetch(const void *address)
{
#ifdef __x86_64__
	__asm__("prefetchw (%0)" : : "r"(address));
#else
	__builtin_prefetch(address, 1);
#endif
}

/* How many CPUs the process had when they were counted, at start-up; until then, UINT32_MAX. */
void aqs_os_count_cpus(void);
uint32_t aqs_os_cpus(void);

#define AQS_DEADLINE_PRIORITY 100

/*
 * The calling thread's real-time priority: 1 to 99, AQS_DEADLINE_PRIORITY under
 * SCHED_DEADLINE, or 0. It asks the kernel only after aqs_os_expect_real_time().
 */
unsigned aqs_os_priority(void);
void aqs_os_expect_real_time(void);

/* Zeroed memory, or NULL. */
void *aqs_os_map(size_t size);
void aqs_os_unmap(void *memory, size_t size);

/* Asks that a forked child see these pages zeroed. Returns whether it will. */
bool aqs_os_wipe_on_fork(void *pages, size_t size);

uint32_t aqs_os_pid(void);
uint32_t aqs_os_tid(void);

/*
 * Finds what makes aqs_tid() and aqs_is_alone() quick. Locks work without it.
 * It enters the loader and may change errno, so it is for start-up alone.
 */
void aqs_os_look_up(void);

/* Whether this may be a vfork() child, running in its parent's memory. */
bool aqs_os_borrows_memory(void);

/*
 * A stretch of code that must not be left half done. Within it cancellation
 * is deferred to aqs_os_await_bell(). If the thread leaves by cancellation,
 * pthread_exit() or longjmp(), `cleanup` runs before the caller's handlers.
 */
struct aqs_region {
	struct _pthread_cleanup_buffer buffer;
	void (*cleanup)(void *argument);
	void *argument;
	bool asynchronous; /* the caller had asked to be cancellable anywhere */
};

void aqs_os_region_enter(struct aqs_region *region, void (*cleanup)(void *), void *argument);
void aqs_os_region_leave(struct aqs_region *region);

#pragma GCC visibility pop

#endif
