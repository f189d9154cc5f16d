/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* report.c - see report.h. */
#include "report.h"

#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "fiber.h"
#include "search.h"
#include "thread.h"

bool report_tracing;

static const char *scenario_name = "";
static const char *mode_name = "";

void report_begin(const char *scenario, const char *mode)
{
	scenario_name = scenario;
	mode_name = mode;
}

/* Ends the line with the address of the call, for tests/model/replay to turn into a name. */
static void print_event(const char *format, va_list arguments)
{
	if (self)
		printf("thread %d: ", self->id);
	vprintf(format, arguments);
	if (self && self->code)
		printf(" @%#" PRIxPTR, fiber_code_offset(self->code) - 1);
	putchar('\n');
}

void report_step(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_event(format, arguments);
	va_end(arguments);
}

void model_fail(const char *format, ...)
{
	va_list arguments;

	printf("FAULT in %s (%s): ", scenario_name, mode_name);
	va_start(arguments, format);
	print_event(format, arguments);
	va_end(arguments);
	printf("To see every step: tests/model/replay %s %s '", scenario_name, mode_name);
	search_print_schedule(stdout);
	puts("'");
	fflush(stdout);
	_exit(1);
}

static void crashed(int signal)
{
	model_fail("crash with signal %d", signal);
}

void report_crashes(void)
{
	const struct sigaction action = {.sa_handler = crashed, .sa_flags = (int)SA_RESETHAND};

	sigaction(SIGSEGV, &action, NULL);
	sigaction(SIGBUS, &action, NULL);
}
