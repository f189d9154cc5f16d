/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * calls.h - finds the program's two innermost return addresses, cheaply enough for every lock.
 *
 * One would name only a wrapper. The second is at a fixed distance up the stack from the first,
 * which a cache keeps for each call, in a word:
 *
 *   | return address (48) | ours (1) | firm (1) | frame's size (7) | distance (7) |
 *
 * The last two count words. A distance of 0 is "too far for a wrapper, or not known". An entry is
 * firm if it cannot become wrong, as one can through alloca() or dlclose(). Any other is followed
 * only within the stack's current page, so a wrong one does no harm.
 */
#ifndef AQS_STATS_CALLS_H
#define AQS_STATS_CALLS_H

#include "stats/memory.h"
#include "stats/system.h"

#pragma GCC visibility push(hidden)

enum {
	STATS_CALL_FIELD = 1 << 7,
	STATS_CALL_FIRM = 1 << 14,
	STATS_CALL_OURS = 1 << 15, /* a frame of this library, to be passed */
	STATS_CALL_SHIFT = 16,
};

/* Where the function that evaluates STATS_CALLER will return to. */
struct stats_caller {
	uintptr_t address;
	uintptr_t sp;
};

#define STATS_CALLER                                                                               \
	((struct stats_caller){(uintptr_t)__builtin_return_address(0),                             \
			       (uintptr_t)__builtin_dwarf_cfa()})

static inline size_t stats_call_slot(uintptr_t address)
{
	return address % (1 << STATS_CALL_CACHE_BITS);
}

/* Where the second return address is, or else a 0. */
static inline const uintptr_t *stats_call_above(struct stats_caller caller, uint64_t entry)
{
	static const uintptr_t none;
	uintptr_t at = caller.sp + entry % STATS_CALL_FIELD * sizeof(uintptr_t);

	if (caa_unlikely(at == caller.sp || (!(entry & STATS_CALL_FIRM) && (at ^ caller.sp) >> 12)))
		return &none;
	return stats_pointer(at);
}

/* Returns false if it takes stats_calls_of() to tell. */
static inline bool stats_calls_at_home(struct stats_memory *memory, struct stats_caller caller,
				       struct stats_calls *calls)
{
	uint64_t entry = STATS_GET(memory->own.call_cache[stats_call_slot(caller.address)]);

	if (caa_unlikely(entry / STATS_CALL_OURS != caller.address * 2))
		return false;
	*calls = (struct stats_calls){{caller.address, *stats_call_above(caller, entry)}};
	return true;
}

/* The record must be open. It then has the module of the first address. */
struct stats_calls stats_calls_of(struct stats_caller caller);

#pragma GCC visibility pop

#endif
