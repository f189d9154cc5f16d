/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * system.c - see system.h.
 */
#include "stats/system.h"

#include <string.h>
#include <sys/mman.h>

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
