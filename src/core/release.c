/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* release.c - see release.h. The orderings on the state word are set out in state.h. */
#include "core/release.h"

#include "core/signal.h"
#include "core/state.h"

_Atomic bool aqs_fair_mode;

/* Those of the `signals` for whose modes there is room. */
static uint64_t admitted(const struct aqs_policy *policy, uint64_t state, uint64_t signals)
{
	if ((signals & AQS_SIGNAL_EXCLUSIVE) && !aqs_state_has_room(policy, state, AQS_EXCLUSIVE))
		signals &= ~AQS_SIGNAL_EXCLUSIVE;
	if ((signals & AQS_SIGNAL_SHARED) && !aqs_state_has_room(policy, state, AQS_SHARED))
		signals &= ~AQS_SIGNAL_SHARED;
	return signals & AQS_SIGNALS;
}

int aqs_change(struct aqs_sync *sync, const struct aqs_policy *policy,
	       const struct aqs_change *change, struct aqs_opening *opening)
{
	uint64_t word = aqs_state_load(sync);
	uint64_t state, answered;

	opening->sync = NULL;
	do {
		state = aqs_state_decode(policy, word);

		int error = change->transition ? change->transition(&state) : 0;

		if (error)
			return error;
		state = (aqs_state_uncount(policy, state, change->uncount) & ~change->clear) |
			change->set;
		answered = admitted(policy, state, state);
		/* The acquire pairs with the release in announce(), so that we find the node. */
	} while (!aqs_state_swap(sync, policy, &word,
				 aqs_in_fair_mode() ? state : state & ~answered,
				 memory_order_acq_rel));
	*opening = (struct aqs_opening){answered ? sync : NULL, policy, state};
	return 0;
}

/* Only the first may acquire, so only it is woken. It does the same when it leaves. */
static void wake_first(const struct aqs_opening *opening, aqs_key key)
{
	struct aqs_visit visit;

	if (opening->policy->by_demand) {
		aqs_demand_wake(opening);
		return;
	}
	/* The swap is made even on a node that is awake: it may be about to look, and sleep again.
	 */
	while (aqs_queue_first(&visit, key) &&
	       aqs_state_has_room(opening->policy, opening->state, visit.mode) &&
	       aqs_node_wake(visit.node, &visit.status, 0) == AQS_CHANGED)
		continue;
}

void aqs_wake_overlooked(const struct aqs_request *request, const struct aqs_visit *first)
{
	if (first->status & AQS_WOKEN)
		return;

	const struct aqs_opening opening = {
		request->sync, request->policy,
		aqs_state_decode(request->policy, aqs_state_load(request->sync))};

	if (aqs_state_has_room(opening.policy, opening.state, first->mode))
		wake_first(&opening, first->key);
}

/* Takes the room, and the wake-ups, that it uses from *opening and *most. */
static void wake_queue(struct aqs_opening *opening, aqs_key key, uint32_t *most)
{
	const struct aqs_policy *policy = opening->policy;
	uint64_t now = aqs_queue_now(key);
	struct aqs_visit visit;

	for (bool more = aqs_queue_first(&visit, key); more;) {
		uint64_t rest = opening->state;
		/* Each was promised a wake-up of its own, which must not hang on another waiter. */
		bool transferred = visit.status & AQS_MOVED;

		if (visit.status & AQS_WOKEN) {
			aqs_node_deliver(visit.node, visit.status);
			more = aqs_queue_drop(&visit);
			continue;
		}
		/* It came after our change. If it has looked and still sleeps, our room is gone. */
		if (!aqs_ticket_is_before(visit.status, now)) {
			more = (visit.status & (AQS_PARKED | AQS_PINNED)) != AQS_PARKED &&
			       aqs_queue_next(&visit);
			continue;
		}
		if (!policy->try_acquire(&rest, visit.mode))
			return;

		enum aqs_delivery delivery = aqs_node_wake(visit.node, &visit.status, 0);

		if (delivery == AQS_MISSED && transferred)
			aqs_signal_missed(&visit);
		if (delivery == AQS_DELIVERED && !transferred) {
			opening->state =
				aqs_state_uncount(policy, rest, policy->waiter_unit[visit.mode]);
			if (!admitted(policy, opening->state, policy->modes))
				*most = 1;
			if (--*most == 0)
				return;
		}
		more = delivery == AQS_CHANGED ? aqs_queue_first(&visit, key)
					       : aqs_queue_next(&visit);
	}
}

void aqs_wake(struct aqs_opening opening, uint32_t most)
{
	if (!opening.sync)
		return;

	aqs_key key = aqs_key_of(opening.sync, AQS_LOCK_QUEUE);

	if (aqs_in_fair_mode()) {
		wake_first(&opening, key);
		return;
	}
	if (opening.policy->counted_bits)
		most = 1;
	wake_queue(&opening, key, &most);
	if (most && opening.policy->order != AQS_BY_ARRIVAL)
		wake_queue(&opening, aqs_key_of(opening.sync, AQS_SECOND_QUEUE), &most);
}

int aqs_update(struct aqs_sync *sync, const struct aqs_policy *policy,
	       const struct aqs_change *change)
{
	struct aqs_opening opening;
	int error = aqs_change(sync, policy, change, &opening);

	aqs_wake(opening, AQS_ALL);
	return error;
}

int aqs_release(struct aqs_sync *sync, const struct aqs_policy *policy, aqs_transition *transition)
{
	const struct aqs_change change = {.transition = transition};

	return aqs_update(sync, policy, &change);
}
