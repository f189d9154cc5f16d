/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * system.h - system calls for code that runs inside the program's lock calls.
 *
 * libc's wrappers will not do there: they set errno, many are cancellation points, and other
 * preloaded libraries replace them with code that takes locks.
 */
#ifndef AQS_STATS_SYSTEM_H
#define AQS_STATS_SYSTEM_H

#include <fcntl.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/syscall.h>

#include "core/kernel.h"

/* Takes one to six arguments. Returns the result or a negated errno value; errno is untouched. */
#define STATS_SYSCALL(name, ...) STATS_SYSCALL_PADDED(SYS_##name, __VA_ARGS__, 0, 0, 0, 0, 0, 0)
#define STATS_SYSCALL_PADDED(number, a, b, c, d, e, f, ...)                                        \
	aqs_kernel(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))

/* The untranslated text for a negated errno value. */
const char *stats_error_text(long result);

/* The loader and the unwind tables give addresses as integers. */
static inline void *stats_pointer(uintptr_t address)
{
	return (void *)address;
}

#endif
