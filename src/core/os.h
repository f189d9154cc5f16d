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

bool aqs_os_deadline_passed(const struct aqs_deadline *deadline);

/* Monotonic nanoseconds. */
uint64_t aqs_os_now(void);

/* Clocks are read by system call until this supplies a faster reader of the true time. */
typedef int aqs_clock_reader(clockid_t clock, struct timespec *now);
void aqs_os_set_clock_reader(aqs_clock_reader *reader);
void aqs_os_read_clock(clockid_t clock, struct timespec *now);

/*
 * Sleeps while *word is `expected`. Returns ETIMEDOUT, EINTR, or 0 for a
 * wake-up, which may be a stray one. If `cancellable`, pthread_cancel() can
 * unwind from here, even after the wake-up has come.
 */
int aqs_os_futex_wait(_Atomic uint32_t *word, uint32_t expected,
		      const struct aqs_deadline *deadline, bool cancellable);

/* Returns whether a thread was asleep on the word. */
bool aqs_os_futex_wake(_Atomic uint32_t *word);
void aqs_os_futex_wake_all(_Atomic uint32_t *word);

void aqs_os_yield(void);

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

/* Likewise: the offset from pthread_self() of a 32-bit field that glibc describes, or -1. */
long aqs_os_thread_field(const char *descriptor);

/* Whether this may be a vfork() child, running in its parent's memory. */
bool aqs_os_borrows_memory(void);

/*
 * A stretch of code that must not be left half done. Within it cancellation
 * is deferred to aqs_os_futex_wait(). If the thread leaves by cancellation,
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
