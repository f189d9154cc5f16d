/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * detour.h - lets a library that is loaded after us wrap a call all the same.
 *
 * libfaketime turns a deadline on its false clock into a true one, and then calls
 * what it takes for libc's function. Since that is now ours (see rebind.h), it
 * can be given the call, and does just what it would do without us:
 *
 *   program --> entry_NAME --> wrapper --> inner_NAME
 *                   |                          ^
 *                   +--- if there is none -----+
 *
 * It costs a jump, so it is for the calls that have to do with clocks.
 */
#ifndef AQS_PRELOAD_DETOUR_H
#define AQS_PRELOAD_DETOUR_H

#include <stdatomic.h>

#include "entry/export.h"

struct detour {
	void *entry;
	void *inner;
	/* Relaxed: either value is the address of code that is ready to run. */
	void *_Atomic next;
};

/* Begins the definition of an entry point: DETOURED(f, (int a, int b), a, b) { ... } */
#define DETOURED(name, parameters, ...)                                                            \
	ENTRY int entry_##name parameters;                                                         \
	static int inner_##name parameters;                                                        \
	static struct detour detour_##name __attribute__((used, section("aqs_detours"),            \
							  aligned(_Alignof(struct detour)))) = {   \
		(void *)entry_##name, (void *)inner_##name, (void *)inner_##name};                 \
	ENTRY int entry_##name parameters                                                          \
	{                                                                                          \
		return ((__typeof__(&inner_##name))atomic_load_explicit(                           \
			&detour_##name.next, memory_order_relaxed))(__VA_ARGS__);                  \
	}                                                                                          \
	static int inner_##name parameters

#endif
