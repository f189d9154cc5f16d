/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* serve.c - see serve.h. The orderings on the state word are set out in state.h. */
#include "core/serve.h"

#include "core/queue.h"
#include "core/state.h"

/*
 * How many transferred nodes one release wakes. Waking one at a time puts the
 * wake-up latencies in series; waking all brings back the thundering herd. Each
 * woken thread releases in turn, so two make a tree.
 */
#define TRANSFER_FAN_OUT 2

_Atomic bool aqs_fair_mode;

/* One tenure of BUSY. */
struct service {
	struct aqs_sync *sync;
	const struct aqs_policy *policy;
	const struct aqs_change *change; /* NULL once published */
	struct cds_list_head *claimed;
	uint64_t word;         /* the state word as last seen */
	int error;             /* of the change, when last tried */
	bool propagating;      /* other threads' releases are ours to serve too */
	unsigned served;       /* wake-ups used up */
	struct aqs_node *heir; /* the last node woken to compete for exclusive hold */
};

static int apply(const struct aqs_change *change, uint64_t *state)
{
	int error = change->transition ? change->transition(state) : 0;

	*state = (*state + change->add) | change->set;
	return error;
}

static bool admits(const struct aqs_sync *sync, const struct aqs_policy *policy, uint64_t state,
		   enum aqs_mode mode)
{
	return (state & aqs_signal_bit(mode)) && policy->try_acquire(sync, &state, mode);
}

/* The state as it will be once our change is published. */
static uint64_t outlook(struct service *service)
{
	uint64_t state = service->word & ~AQS_EPOCH;

	if (service->change)
		service->error = apply(service->change, &state);
	return state;
}

/* Acquires for a claimed node, publishing our change by the same write. */
static bool grant(struct service *service, struct aqs_node *node)
{
	const struct aqs_policy *policy = service->policy;
	uint64_t state;

	do {
		state = outlook(service);
		node->result = (uint8_t)policy->try_acquire(service->sync, &state, node->mode);
		if (!node->result)
			return false;
		state -= policy->waiter_unit[node->mode];
	} while (!aqs_state_swap(service->sync, policy, &service->word, state,
				 memory_order_acq_rel));
	service->change = NULL;
	return true;
}

/* The phase in which a node leaves this queue. */
static enum aqs_phase verdict(const struct service *service, const struct aqs_node *node)
{
	/* A condition waiter that is still spinning is quickest left to find the mutex itself. */
	if (node->transfer_to && (aqs_node_is_parked(node) || aqs_in_fair_mode()))
		return AQS_QUEUED;
	if (aqs_is_fair(service->policy))
		return AQS_GRANTED;
	/* Only a sleeper: its wake-up tells us if it is held in a signal handler instead. */
	return (node->traits & AQS_STARVING) && aqs_node_is_parked(node) ? AQS_GRANTED : AQS_WOKEN;
}

/* Whether to serve `node`, given a state in which all those served so far have acquired. */
static bool has_turn(const struct service *service, const struct aqs_node *node, uint64_t *room)
{
	if (service->heir && (node->traits & AQS_TRANSFERRED))
		return service->served < TRANSFER_FAN_OUT;
	if (service->served && service->policy->releases_singly && !service->propagating &&
	    !aqs_is_fair(service->policy))
		return false;
	if (!service->policy->try_acquire(service->sync, room, node->mode))
		return false;
	*room -= service->policy->waiter_unit[node->mode];
	return true;
}

/* Claims nodes for as long as there is room. Returns the first one left, or NULL. */
static struct aqs_node *claim_run(struct service *service)
{
	uint64_t room = outlook(service);
	struct aqs_node *node;

	while ((node = aqs_queue_first(service->sync, service->policy->order))) {
		uint64_t rest = room;

		if (!has_turn(service, node, &rest))
			break;

		enum aqs_phase phase = verdict(service, node);

		if (!aqs_node_claim(node, phase))
			continue;
		if (phase != AQS_WOKEN && !grant(service, node)) {
			/* A barger took what we meant to give. */
			aqs_node_put_back(node);
			room = outlook(service);
			continue;
		}
		aqs_queue_remove(service->sync, node);
		cds_list_add_tail(&node->link, service->claimed);
		/* One that is not yet asleep could be held in a signal handler, and we
		 * would never know. It is let go, but does not use up the wake-up. */
		if (phase == AQS_WOKEN && !aqs_node_is_parked(node))
			continue;
		if (phase == AQS_WOKEN && node->mode == AQS_EXCLUSIVE)
			service->heir = node;
		service->served++;
		room = rest;
	}
	return node;
}

/* Tries to publish our change and drop BUSY. Fails if more work was left to us. */
static bool finish(struct service *service, const struct aqs_node *first)
{
	uint64_t signal = first ? aqs_signal_bit(first->mode) : 0;
	uint64_t lapsed = AQS_WANTED | (first ? 0 : service->policy->perishable_bits);

	/* While a woken thread is on its way, more would only crowd the lock. A
	 * transferred node has been promised its own wake-up, so keeps SIGNAL. */
	if (first && service->heir && !(first->traits & AQS_TRANSFERRED)) {
		service->heir->on_duty = true;
		signal = 0;
	}
	while (!(service->word & AQS_PROPAGATE)) {
		uint64_t state = (outlook(service) & ~(AQS_BUSY | AQS_SIGNALS | lapsed)) | signal;

		if (aqs_state_swap(service->sync, service->policy, &service->word, state,
				   memory_order_release))
			return true;
	}
	return false;
}

static int serve_queue(struct service *service)
{
	for (;;) {
		aqs_queue_refresh(service->sync);
		if (finish(service, claim_run(service)))
			return service->error;
		/* Acquire: pairs with the release that set the bit. */
		service->word = atomic_fetch_and_explicit(&service->sync->state, ~AQS_PROPAGATE,
							  memory_order_acquire) &
				~AQS_PROPAGATE;
		service->propagating = true;
	}
}

int aqs_serve(struct aqs_sync *sync, const struct aqs_policy *policy,
	      const struct aqs_change *change, struct cds_list_head *claimed)
{
	uint64_t word = aqs_state_load(sync);

	for (;;) {
		uint64_t before = aqs_state_decode(policy, word);
		uint64_t after = before;
		int error = apply(change, &after);

		if (error && !change->set)
			return error;
		if (before & AQS_BUSY) {
			after |= AQS_PROPAGATE;
		} else if (change->sweep || admits(sync, policy, after, AQS_EXCLUSIVE) ||
			   admits(sync, policy, after, AQS_SHARED)) {
			if (aqs_state_swap(sync, policy, &word, before | AQS_BUSY,
					   memory_order_acquire))
				break;
			continue;
		}
		if (aqs_state_swap(sync, policy, &word, after, memory_order_release))
			return error;
	}

	struct service service = {
		.sync = sync, .policy = policy, .change = change, .claimed = claimed, .word = word};

	return serve_queue(&service);
}
