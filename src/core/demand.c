/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* demand.c - see demand.h. */
#include "core/demand.h"

#include "core/gate.h"
#include "core/release.h"

/* Returns whether the two halves belong together, and to the visited node. */
static bool read_demand(const struct aqs_visit *visit, struct aqs_demand *demand)
{
	/* Acquire: pairs with the releases in aqs_queue_add(); see table.h. */
	demand->hook = atomic_load_explicit(&visit->node->hook, memory_order_acquire);
	demand->argument = atomic_load_explicit(&visit->node->argument, memory_order_acquire);
	return aqs_view_is_current(visit->view);
}

struct search {
	const struct aqs_opening *opening;
	bool woke;
	bool gated; /* one that it woke may be asleep at the gate */
};

/* Returns false if the queue changed under it. */
static bool walk(struct search *search)
{
	const struct aqs_opening *opening = search->opening;
	uint64_t rest = opening->state;
	struct aqs_visit visit;
	struct aqs_demand demand;

	if (!aqs_queue_first(&visit, aqs_key_of(opening->sync, AQS_LOCK_QUEUE)))
		return true;
	do {
		uint64_t before = visit.status;

		/* It owes a search of its own. */
		if ((before & AQS_WOKEN) && !search->woke)
			return true;
		/* Sent back to the first, we would take the same room twice. */
		if (visit.node == visit.first)
			rest = opening->state;
		if (!read_demand(&visit, &demand))
			return false;
		if (aqs_demand_apply(demand, &rest) == EBUSY) {
			if (!(rest & AQS_MIXED))
				return true;
		} else if (aqs_node_wake(visit.node, &visit.status, 0) == AQS_CHANGED) {
			return false;
		} else if (!(before & AQS_WOKEN)) {
			search->woke = true;
			search->gated |= (before & (AQS_GATED | AQS_PARKED)) == AQS_GATED;
		}
	} while (opening->policy->barging && aqs_queue_next(&visit));
	return true;
}

void aqs_demand_wake(const struct aqs_opening *opening)
{
	struct search search = {.opening = opening};

	while (!walk(&search))
		continue;
	if (search.gated)
		aqs_gate_open(opening->sync);
}
