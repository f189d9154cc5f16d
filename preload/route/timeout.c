/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * timeout.c - see timeout.h.
 *
 * libfaketime shifts the clocks, and shifts deadlines back in its wrappers of
 * the timed waits. When it is loaded after us those wrappers never run for our
 * objects, so we shift the deadline back ourselves.
 */
#include "route/timeout.h"

#include <dlfcn.h>
#include <errno.h>

#define NS_PER_SECOND 1000000000L

/* Relaxed: the address of code that is already mapped. NULL until it has been looked for. */
static aqs_clock_reader *_Atomic shown_clock;

/* Stands in `shown_clock` when deadlines are to be taken as they come. */
static int true_clock(clockid_t clock, struct timespec *now)
{
	aqs_os_read_clock(clock, now);
	return 0;
}

/* Wrappers carry no version, so asking for one passes them by. */
static bool is_wrapped(const char *name, const char *version)
{
	return dlsym(RTLD_NEXT, name) != dlvsym(RTLD_NEXT, name, version);
}

aqs_clock_reader *timeout_find_clocks(void)
{
	aqs_clock_reader *shown = true_clock;
	int saved = errno;

	aqs_os_set_clock_reader(
		(aqs_clock_reader *)dlvsym(RTLD_NEXT, "clock_gettime", "GLIBC_2.17"));
	/* A library that wraps no timed wait would have shifted no deadline. */
	if (is_wrapped("clock_gettime", "GLIBC_2.17") && is_wrapped("sem_timedwait", "GLIBC_2.34"))
		shown = (aqs_clock_reader *)dlsym(RTLD_NEXT, "clock_gettime");
	atomic_store_explicit(&shown_clock, shown, memory_order_relaxed);
	errno = saved;
	return shown;
}

static __attribute__((cold)) void shift_back(struct aqs_deadline *deadline,
					     aqs_clock_reader *reader)
{
	struct timespec shown;
	struct timespec real;
	time_t seconds;
	int saved = errno;
	int failed = reader(deadline->clock, &shown);

	errno = saved;
	if (failed)
		return;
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

	aqs_clock_reader *reader = atomic_load_explicit(&shown_clock, memory_order_relaxed);

	if (!reader)
		reader = timeout_find_clocks();
	if (reader != true_clock && aqs_deadline_valid(storage) && storage->at.tv_sec >= 0)
		shift_back(storage, reader);
	return storage;
}
