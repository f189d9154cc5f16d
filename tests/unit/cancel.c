/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * cancel.c - tests that the end of a cancellable sleep waits for a cancel signal in flight when
 * glibc does not show whether there is one. The linker sends the core's lookups here, which is why
 * this is a program of its own: the sanitizers need the real ones.
 */
#include "core/cancel.h"

#include <check.h>
#include <dlfcn.h>
#include <errno.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>

void *__real_dlsym(void *handle, const char *name);

/* As glibc describes a field to debuggers: its bits, its count and its offset. */
static const uint32_t *descriptor;
static int passes;

void *__wrap_dlsym(void *handle, const char *name)
{
	ck_assert_str_eq(name, "_thread_db_pthread_cancelhandling");
	return descriptor ? (void *)descriptor : __real_dlsym(handle, "no_such_symbol");
}

static int count_pass(sem_t *sem, clockid_t clock, const struct timespec *at)
{
	passes++;
	return sem_clockwait(sem, clock, at);
}

void *__wrap_dlvsym(void *handle, const char *name, const char *version)
{
	(void)handle;
	(void)version;
	ck_assert_str_eq(name, "sem_clockwait");
	return (void *)count_pass;
}

static void expect_a_pass_through_glibc_each_time(void)
{
	aqs_cancel_look_up();
	ck_assert_ptr_null(dlerror());
	for (int sleeps = 1; sleeps <= 2; sleeps++) {
		errno = EDOM;
		aqs_cancel_point_enter();
		aqs_cancel_point_leave();

		int error = errno;

		ck_assert_int_eq(error, EDOM);
		ck_assert_int_eq(passes, sleeps);
	}
}

START_TEST(with_no_descriptor)
{
	expect_a_pass_through_glibc_each_time();
}
END_TEST

/* The offset is wild, and must not be followed. */
START_TEST(with_a_descriptor_of_another_width)
{
	static const uint32_t wide[] = {64, 1, UINT32_MAX};

	descriptor = wide;
	expect_a_pass_through_glibc_each_time();
}
END_TEST

int main(void)
{
	Suite *suite = suite_create("cancel");
	TCase *tests = tcase_create("cancel");

	tcase_set_timeout(tests, 120); /* only a hang should reach this */
	tcase_add_test(tests, with_no_descriptor);
	tcase_add_test(tests, with_a_descriptor_of_another_width);
	suite_add_tcase(suite, tests);

	SRunner *runner = srunner_create(suite);

	srunner_run_all(runner, CK_ENV);

	bool passed = srunner_ntests_failed(runner) == 0;

	srunner_free(runner);
	return !passed;
}
