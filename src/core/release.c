/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * release.c - see release.h.
 *
 * Everything here runs after the caller's own synchronizer may have been freed.
 * It reaches a synchronizer only through a node that it has pinned.
 */
#include "core/release.h"

#include "core/gate.h"
#include "core/queue.h"

/* Moves a signalled node to its mutex, and wakes someone if that is free. */
static void transfer(struct aqs_node *node, struct cds_list_head *claimed)
{
	const struct aqs_request *to = node->transfer_to;
	const struct aqs_change announce = {.set = aqs_signal_bit(to->mode)};

	aqs_node_aim(node, to);
	node->traits = AQS_TRANSFERRED;
	aqs_queue_add(to->sync, node);
	aqs_serve(to->sync, to->policy, &announce, claimed);
}

/*
 * The kernel did not have this waiter: it is just going to sleep, or it is in a
 * signal handler, perhaps until the others have made progress. Take back any
 * grant, and wake the next waiter as well, as the kernel would for glibc.
 */
static void pass_over(struct aqs_node *node, struct cds_list_head *claimed)
{
	if (!aqs_node_recall(node))
		return;
	if (!aqs_is_fair(node->policy)) {
		struct aqs_change again = {.set = AQS_SIGNALS};

		if (aqs_node_phase(node) == AQS_GRANTED) {
			aqs_node_amend(node, AQS_WOKEN);
			again.transition = node->policy->try_release[node->mode];
			again.add = node->policy->waiter_unit[node->mode];
		}
		aqs_serve(aqs_node_sync(node), node->policy, &again, claimed);
	}
	aqs_node_unpin(node);
}

int aqs_update(struct aqs_sync *sync, const struct aqs_policy *policy,
	       const struct aqs_change *change)
{
	CDS_LIST_HEAD(claimed);
	int error = aqs_serve(sync, policy, change, &claimed);
	bool gated = false;

	while (!cds_list_empty(&claimed)) {
		struct aqs_node *node = aqs_node_shift(&claimed);

		if (aqs_node_phase(node) == AQS_QUEUED)
			transfer(node, &claimed);

		enum aqs_wake_up wake_up = aqs_node_unpin(node);

		if (wake_up == AQS_MISSED)
			pass_over(node, &claimed);
		gated |= wake_up == AQS_AT_GATE;
	}
	if (gated)
		aqs_gate_open(sync);
	return error;
}

int aqs_release(struct aqs_sync *sync, const struct aqs_policy *policy, aqs_transition *transition)
{
	const struct aqs_change change = {.transition = transition};

	return aqs_update(sync, policy, &change);
}

void aqs_leave_queue(struct aqs_node *node)
{
	struct aqs_sync *sync = aqs_node_sync(node);
	const struct aqs_policy *policy = node->policy;
	const struct aqs_change leave = {.add = -policy->waiter_unit[node->mode], .sweep = true};

	aqs_queue_cancel(sync, node);
	aqs_update(sync, policy, &leave);
}
