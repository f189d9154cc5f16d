/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * support.c - failure, memory, clocks and gates for lockbench.
 */
#include "bench.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void fail(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	flockfile(stderr); /* for good: of threads that fail together, one speaks */
	fputs("lockbench: ", stderr);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	_exit(EXIT_FAILURE);
}

void expect_equal(const char *what, uint64_t got, uint64_t wanted)
{
	if (got != wanted)
		fail("wrong result: %s: %" PRIu64 ", expected %" PRIu64, what, got, wanted);
}

/* Zeroed, and aligned for APART types. */
void *allocate(size_t count, size_t size)
{
	void *memory = NULL;

	if (posix_memalign(&memory, _Alignof(struct worker), count * size) != 0)
		fail("out of memory");
	return memset(memory, 0, count * size);
}

uint64_t clock_ns(clockid_t clock)
{
	struct timespec now;

	MUST(clock_gettime(clock, &now));
	return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

static struct timespec to_timespec(uint64_t ns)
{
	return (struct timespec){.tv_sec = (time_t)(ns / NS_PER_SECOND),
				 .tv_nsec = (long)(ns % NS_PER_SECOND)};
}

struct timespec deadline_after(uint64_t ns)
{
	return to_timespec(clock_ns(CLOCK_REALTIME) + ns);
}

void sleep_ns(uint64_t ns)
{
	struct timespec left = to_timespec(ns);

	while (nanosleep(&left, &left) != 0 && errno == EINTR)
		continue;
}

void gate_init(struct gate *gate)
{
	MUST(pipe(gate->pipe));
}

void gate_wait(const struct gate *gate)
{
	char byte;

	while (read(gate->pipe[0], &byte, 1) < 0 && errno == EINTR)
		continue;
}

void gate_open(const struct gate *gate)
{
	MUST(close(gate->pipe[1]));
}

void gate_destroy(const struct gate *gate)
{
	MUST(close(gate->pipe[0]));
}
