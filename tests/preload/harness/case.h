// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * case.h - declares named cases, and the checks they make.
 *
 * A case runs in a process of its own, so it may leak, change signal handlers and leave threads
 * behind. Its name is FILE/NAME, or FILE/NAME.VARIANT. It passes by returning in silence.
 */
#ifndef HARNESS_CASE_H
#define HARNESS_CASE_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Where a case runs. PLAIN is without the library; the next three are values of AQSSHIM_MODE. */
enum {
	PLAIN = 1,
	FAST = 2,
	FAIR = 4,
	GLIBC = 8,
	CORE = FAST | FAIR,
	NOT_CORE = PLAIN | GLIBC,
	NOT_FAIR = PLAIN | GLIBC | FAST,
	ALL = CORE | NOT_CORE,
	BY_SCRIPT = 0, /* in no list: a script or another case starts it, in an environment made for
			  it */
};

struct test_case {
	const char *file;
	const char *name;
	int modes;
	const char *variants;
	void (*run)(void);
	struct test_case *next;
};

void case_register(struct test_case *test);

/* One case for each of the space-separated variants. */
#define CASE_FOR(name, modes, variants)                                                            \
	static void case_##name(void);                                                             \
	__attribute__((constructor)) static void register_##name(void)                             \
	{                                                                                          \
		static struct test_case test = {__FILE__, #name, modes, variants, case_##name, 0}; \
		case_register(&test);                                                              \
	}                                                                                          \
	static void case_##name(void)

#define CASE(name, modes) CASE_FOR(name, modes, "")

const char *variant(void);
bool variant_is(const char *name);
bool mode_is(int modes);
bool is_in_shim(const void *function);

__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);
__attribute__((noreturn)) void skip(const char *reason);

/* The thread's latest step, which a failure or a hang reports. */
void reach(const char *step);
void check_equal(long got, long expected);

/* The step is named again after the evaluation, which may have made checks of its own. */
void check_step(const char *step, long got, long expected);

#define STRING_OF(text)             #text
#define STEP(line, text)            __FILE__ ":" STRING_OF(line) ": " text
#define EXPECT(step, got, expected) (reach(step), check_step(step, (long)(got), (long)(expected)))
#define REQUIRE(step, truth)        (reach(step), (truth) ? (void)0 : (reach(step), fail("is false")))

#define EQUAL(got, expected) EXPECT(STEP(__LINE__, #got), got, expected)
#define OK(call)             EXPECT(STEP(__LINE__, #call), call, 0)
#define CHECK(truth)         REQUIRE(STEP(__LINE__, #truth), truth)

/* For the calls that return -1 and set errno: gives 0 or that errno. */
int error_of(int result);

/* Waits for a state. Only the runner's watchdog ends a wait that never comes true. */
#define AWAIT(truth)                                                                               \
	for (reach(STEP(__LINE__, "awaiting " #truth)); !(truth);)                                 \
	nap_us(50)

void nap_us(long microseconds);

#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))

#ifdef __cplusplus
}
#endif
#endif
