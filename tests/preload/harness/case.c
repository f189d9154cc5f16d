// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * case.c - main() of a program of cases: lists them, or runs one.
 *
 *   PROGRAM --list    the cases for the mode in AQS_EXPECT (plain, fast, fair or glibc)
 *   PROGRAM NAME      exits 0 if the case passes, 77 if it cannot run here
 */
#include "case.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
	EXIT_USAGE = 2,
	EXIT_SKIP = 77
};

static struct test_case *cases;
static struct test_case **last_link = &cases;
static char current_variant[64];
static __thread const char *volatile latest_step = "the start";
static const char *volatile *main_step;

void case_register(struct test_case *test)
{
	*last_link = test;
	last_link = &test->next;
}

const char *variant(void)
{
	return current_variant;
}

bool variant_is(const char *name)
{
	return strcmp(current_variant, name) == 0;
}

bool mode_is(int modes)
{
	static const char *const names[] = {"plain", "fast", "fair", "glibc"};
	static int mode;

	if (!mode) {
		const char *expected = getenv("AQS_EXPECT");

		for (int i = 0; i < LENGTH(names); i++)
			if (strcmp(expected ? expected : "plain", names[i]) == 0)
				mode = 1 << i;
		if (!mode)
			fail("AQS_EXPECT must be plain, fast, fair or glibc");
	}
	return mode & modes;
}

bool is_in_shim(const void *function)
{
	Dl_info info;

	if (!dladdr(function, &info))
		fail("no library holds that function");
	return strncmp(basename(info.dli_fname), "libaqsshim.so", strlen("libaqsshim.so")) == 0;
}

static void say(const char *text)
{
	if (write(STDERR_FILENO, text, strlen(text)) < 0)
		_exit(EXIT_FAILURE);
}

void fail(const char *format, ...)
{
	char message[256];
	va_list args;

	va_start(args, format);
	(void)vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	say(latest_step);
	say(": ");
	say(message);
	say("\n");
	_exit(EXIT_FAILURE);
}

void skip(const char *reason)
{
	say(reason);
	_exit(EXIT_SKIP);
}

void reach(const char *step)
{
	latest_step = step;
}

void check_equal(long got, long expected)
{
	if (got != expected)
		fail("gave %ld, expected %ld", got, expected);
}

void check_step(const char *step, long got, long expected)
{
	reach(step);
	check_equal(got, expected);
}

int error_of(int result)
{
	if (result == 0)
		return 0;
	check_equal(result, -1);
	return errno;
}

void nap_us(long microseconds)
{
	struct timespec span = {microseconds / 1000000, microseconds % 1000000 * 1000};

	nanosleep(&span, NULL);
}

static void report_hang(int signal_number)
{
	(void)signal_number;
	say("stopped after ");
	say(*main_step);
	say("\n");
	_exit(EXIT_FAILURE);
}

/* Makes the first of *variants current, writes the case's full name, and steps past it. */
static void next_variant(const struct test_case *test, const char **variants, char *name,
			 size_t size)
{
	const char *file = basename(test->file);
	int length = (int)strcspn(*variants, " ");

	(void)snprintf(current_variant, sizeof(current_variant), "%.*s", length, *variants);
	(void)snprintf(name, size, "%.*s/%s%s%s", (int)strcspn(file, "."), file, test->name,
		       length ? "." : "", current_variant);
	*variants += length;
	*variants += strspn(*variants, " ");
}

static void run(const struct test_case *test)
{
	/* The loader only warns about a preload it cannot use, and every case would then pass. */
	EQUAL(is_in_shim((const void *)pthread_mutex_unlock), !mode_is(PLAIN));
	main_step = &latest_step;
	CHECK(signal(SIGTERM, report_hang) != SIG_ERR);
	test->run();
}

int main(int argc, char **argv)
{
	if (argc != 2) {
		say("usage: PROGRAM --list | NAME\n");
		return EXIT_USAGE;
	}
	bool listing = strcmp(argv[1], "--list") == 0;

	for (const struct test_case *test = cases; test; test = test->next) {
		const char *variants = test->variants;

		do {
			char name[192];

			next_variant(test, &variants, name, sizeof(name));
			if (listing && mode_is(test->modes))
				puts(name);
			if (strcmp(name, argv[1]) == 0) {
				run(test);
				return EXIT_SUCCESS;
			}
		} while (*variants);
	}
	if (listing)
		return EXIT_SUCCESS;
	say("no such case\n");
	return EXIT_USAGE;
}
