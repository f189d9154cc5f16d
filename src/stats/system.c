/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * system.c - system calls that leave errno alone.
 */
#include "stats/system.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

long stats_syscall(long number, const long arguments[6])
{
	int saved = errno;
	long result = syscall(number, arguments[0], arguments[1], arguments[2], arguments[3],
			      arguments[4], arguments[5]);

	if (result == -1)
		result = -errno;
	errno = saved;
	return result;
}

void *stats_map(void *at, size_t size, int flags, long fd)
{
	long result = STATS_SYSCALL(mmap, at, size, PROT_READ | PROT_WRITE, flags, fd, 0);

	return result < 0 ? NULL : stats_pointer((uintptr_t)result);
}

const char *stats_error_text(long result)
{
	const char *text = strerrordesc_np((int)-result);

	return text ? text : "unknown error";
}
