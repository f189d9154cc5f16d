// SPDX-License-Identifier: LGPL-2.1-or-later
/* lagging.c - a preload that sets clock_gettime() back ten days, and wraps no timed wait. */
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int clock_gettime(clockid_t clock, struct timespec *now)
{
	long result = syscall(SYS_clock_gettime, clock, now);

	if (result == 0 && clock == CLOCK_REALTIME)
		now->tv_sec -= 10L * 24 * 3600;
	return (int)result;
}
