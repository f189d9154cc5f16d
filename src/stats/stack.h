/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * stack.h - records the program's call stack.
 */
#ifndef AQS_STATS_STACK_H
#define AQS_STATS_STACK_H

#include "stats/table.h"

#pragma GCC visibility push(hidden)

/* A stack that is not in the record yet. */
struct stats_trace {
	size_t depth;
	struct stats_stack stack;
};

/* Takes up to `most` frames of the stack that leads to this library. */
void stats_trace_here(struct stats_trace *trace, size_t most);

/*
 * Finds or adds the entry of `search`, whose key has the number of a stack at `stack`; or with no
 * search, the stack itself. The fuller the tables, the less of the trace is kept. Returns the
 * entry's number, or 0 if there is no room at all.
 */
uint32_t stats_trace_intern(struct stats_trace *trace, struct stats_search *search,
			    uint32_t *stack);

/* Both at once. */
uint32_t stats_intern_here(size_t most, struct stats_search *search, uint32_t *stack);

#pragma GCC visibility pop

#endif
