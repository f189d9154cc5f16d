/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* settings.h - the AQSSHIM_* variables, read once by whichever call comes first. */
#ifndef AQS_PRELOAD_SETTINGS_H
#define AQS_PRELOAD_SETTINGS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <urcu/compiler.h>

#pragma GCC visibility push(hidden)

enum family {
	FAMILY_MUTEX = 1,
	FAMILY_COND = 2,
	FAMILY_SEM = 4,
	FAMILY_RWLOCK = 8,
	FAMILY_BARRIER = 16,
	FAMILIES = 31,
};

/*
 * Zero until read. Then SETTINGS_READ, the families that run on the core, and
 * above them those whose entry points may go to it directly: all of them,
 * unless calls are being observed.
 */
extern _Atomic unsigned settings_word;

#define SETTINGS_READ               (1U << 31)
#define SETTINGS_OBSERVE            (1U << 30)
#define SETTINGS_OBSERVE_CORE_MUTEX (1U << 29)
#define SETTINGS_DIRECT_SHIFT       8

unsigned settings_read(void);

/* Acquire: pairs with the release in settings_read(), and publishes aqs_fair_mode and
 * what stats_configure() set. */
static inline unsigned settings_peek(void)
{
	return atomic_load_explicit(&settings_word, memory_order_acquire);
}

static inline bool settings_direct(enum family family)
{
	return settings_peek() & (unsigned)family << SETTINGS_DIRECT_SHIFT;
}

static inline unsigned settings_get(void)
{
	unsigned word = settings_peek();

	return caa_likely(word) ? word : settings_read();
}

static inline bool settings_take(enum family family)
{
	return settings_get() & family;
}

static inline bool settings_observe(void)
{
	return settings_get() & SETTINGS_OBSERVE;
}

#pragma GCC visibility pop

#endif
