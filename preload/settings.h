/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* settings.h - AQSSHIM_MODE and AQSSHIM_ONLY, read once by whichever call comes first. */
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
 * above them those whose entry points may go to it directly.
 */
extern _Atomic unsigned settings_word;

#define SETTINGS_READ         (1U << 31)
#define SETTINGS_DIRECT_SHIFT 8

unsigned settings_read(void);

/* Acquire: pairs with the release in settings_read(), and publishes aqs_fair_mode. */
static inline unsigned settings_peek(void)
{
	return atomic_load_explicit(&settings_word, memory_order_acquire);
}

static inline bool settings_direct(enum family family)
{
	return settings_peek() & (unsigned)family << SETTINGS_DIRECT_SHIFT;
}

static inline bool settings_take(enum family family)
{
	unsigned word = settings_peek();

	return (caa_likely(word) ? word : settings_read()) & family;
}

#pragma GCC visibility pop

#endif
