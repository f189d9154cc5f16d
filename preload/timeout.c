/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * timeout.c - see timeout.h.
 *
 * libfaketime shifts the clocks, and shifts deadlines back in its wrappers of
 * the timed waits. When it is loaded after us those wrappers never run for our
 * objects, so we shift the deadline back ourselves.
 */
#include "timeout.h"

#include <dlfcn.h>
#include <errno.h>

#define NS_PER_SECOND 1000000000L

/* Relaxed: the address of code that is already mapped. */
static aqs_clock_reader *_Atomic false_clock;

void timeout_find_clocks(void)
{
	/* Wrappers carry no version, so asking for one passes them by. */
	aqs_clock_reader *libc =
		(aqs_clock_reader *)dlvsym(RTLD_NEXT, "clock_gettime", "GLIBC_2.17");
	aqs_clock_reader *next = (aqs_clock_reader *)dlsym(RTLD_NEXT, "clock_gettime");

	if (!libc)
		return;
	aqs_os_set_clock_reader(libc);
	if (next != libc)
		atomic_store_explicit(&false_clock, next, memory_order_relaxed);
}

static __attribute__((cold)) void shift_back(struct aqs_deadline *deadline,
					     aqs_clock_reader *reader)
{
	struct timespec shown;
	struct timespec real;
	time_t seconds;
	int saved = errno;

	reader(deadline->clock, &shown);
	errno = saved;
	aqs_os_read_clock(deadline->clock, &real);

	/* One second is borrowed, to keep the sum positive. */
	long ns = deadline->at.tv_nsec + real.tv_nsec - shown.tv_nsec + NS_PER_SECOND;

	/* A time that overflows is "never" on either clock. */
	if (!__builtin_add_overflow(deadline->at.tv_sec,
				    real.tv_sec - shown.tv_sec - 1 + ns / NS_PER_SECOND, &seconds))
		deadline->at = (struct timespec){seconds < 0 ? 0 : seconds, ns % NS_PER_SECOND};
}

const struct aqs_deadline *timeout_deadline(struct timeout timeout, struct aqs_deadline *storage)
{
	if (!timeout.at)
		return NULL;
	*storage = (struct aqs_deadline){timeout.clock, *timeout.at};

	aqs_clock_reader *reader = atomic_load_explicit(&false_clock, memory_order_relaxed);

	if (reader && aqs_deadline_valid(storage) && storage->at.tv_sec >= 0)
		shift_back(storage, reader);
	return storage;
}
