/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * demand.h - synchronizers whose waiters each bring their own hook and argument.
 *
 * Nothing is known of such hooks, not even that acquiring never lets another in.
 * So they run on fair mode's protocol, in which a node keeps its place and SIGNAL
 * stays while there is one, and every change of the value is followed by a search
 * of the queue. A policy that is `barging` lets any node try, not just the first.
 *
 * Invariant: if a waiter that may try would be admitted, a search is still to
 * come. A woken waiter owes one, whether it acquires, gives up or has to sleep
 * again; so a search may end at a node that was woken before.
 *
 *   63         16 15 .. 5    4     3 .. 0
 *   |   value    |       | MIXED | sync.h |
 *
 * MIXED  Set for good before a waiter queues whose demand is unlike the others'.
 *        Until then, what one is refused all are, and a search can stop there.
 */
#ifndef AQS_CORE_DEMAND_H
#define AQS_CORE_DEMAND_H

#include <errno.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

#define AQS_MIXED       (UINT64_C(1) << 4)
#define AQS_VALUE_SHIFT 16
#define AQS_VALUE_MAX   (UINT64_MAX >> AQS_VALUE_SHIFT)

/* A pure function. Returns 0; EBUSY, to wait; or an error, which ends a wait as 0 does. */
typedef int aqs_demand_hook(uint64_t *value, uint64_t argument);

struct aqs_demand {
	aqs_demand_hook *hook;
	uint64_t argument;
};

static inline uint64_t aqs_with_value(uint64_t state, uint64_t value)
{
	return value << AQS_VALUE_SHIFT | (state & ((UINT64_C(1) << AQS_VALUE_SHIFT) - 1));
}

/* Changes the state only if it returns 0. */
static inline int aqs_demand_apply(struct aqs_demand demand, uint64_t *state)
{
	uint64_t value = *state >> AQS_VALUE_SHIFT;
	int verdict = demand.hook(&value, demand.argument);

	if (verdict)
		return verdict;
	if (value > AQS_VALUE_MAX)
		return EOVERFLOW;
	*state = aqs_with_value(*state, value);
	return 0;
}

struct aqs_opening;

/* The search. Wakes in order of arrival, for as long as the opening has room. */
void aqs_demand_wake(const struct aqs_opening *opening);

#pragma GCC visibility pop

#endif
