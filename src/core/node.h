/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * node.h - a blocked thread, and who decides how its wait ends.
 *
 *              transfer                claim               waiter takes it
 *   CONDITION ----------> QUEUED ----------------> WOKEN ------------------> RUNNING
 *     |  |                 |  ^                    or GRANTED
 *     |  |                 |  +----- put back -------+ ^
 *     |  +-----------------|------ claim --------------+
 *     +--> CANCELLED <-----+  waiter withdraws
 *
 * Invariant: exactly one compare-and-swap takes a node out of CONDITION or
 * QUEUED. A server that loses tries the next node, so a timeout never swallows
 * a wake-up. WOKEN is the right to compete; GRANTED means that the server has
 * already acquired on the waiter's behalf.
 *
 * Pins. A claim also pins the node, and a waiter does not move while pinned.
 * It is therefore still inside its call, so the object it waits on still
 * exists: a pin is what lets a thread touch a lock that it has just released.
 *
 * Ownership. A node belongs to its waiter, except that its plain fields are
 * the queue's from enqueueing until the last pin goes, and that a CANCELLED
 * node is the queue's for good. `status` may be touched at any time, even on a
 * free node: pool memory is never unmapped.
 */
#ifndef AQS_CORE_NODE_H
#define AQS_CORE_NODE_H

#include <urcu/list.h>

#include "core/patience.h"
#include "core/sync.h"

#pragma GCC visibility push(hidden)

enum aqs_phase {
	AQS_RUNNING,
	AQS_CONDITION,
	AQS_QUEUED,
	AQS_WOKEN,
	AQS_GRANTED,
	AQS_CANCELLED,
};

enum aqs_trait {
	AQS_RETURNING = 1,   /* was woken and lost: goes back to the front */
	AQS_STARVING = 2,    /* has lost for too long: is to be granted */
	AQS_TRANSFERRED = 4, /* came from a condition */
};

#define AQS_NODE_STORAGE 48

struct aqs_node {
	_Alignas(64) _Atomic uint32_t status; /* phase, pins and flags; the futex word */
	_Atomic uint32_t lease;               /* the pool's */
	aqs_ref ref;
	uint8_t mode;
	uint8_t traits;
	uint8_t result; /* with GRANTED: what try_acquire returned */
	bool on_duty;   /* with WOKEN: SIGNAL was cleared, and this thread must set it again */
	union {
		struct {
			aqs_ref prev; /* the arrival before this one */
			aqs_ref next_cancelled;
			struct cds_list_head link;
			struct aqs_sync *_Atomic sync;
			const struct aqs_policy *policy;
			const struct aqs_request *transfer_to; /* CONDITION only; may be NULL */
		};
		unsigned char storage[AQS_NODE_STORAGE]; /* of a node lent out as plain memory */
	};
};

_Static_assert(sizeof(struct aqs_node) == 64, "a node is one cache line");

static inline struct aqs_sync *aqs_node_sync(const struct aqs_node *node)
{
	/* Relaxed: ordered like the plain fields. Atomic only for aqs_node_nudge(). */
	return atomic_load_explicit(&node->sync, memory_order_relaxed);
}

/* Takes the first node off a list that is not empty. */
static inline struct aqs_node *aqs_node_shift(struct cds_list_head *list)
{
	struct aqs_node *node = cds_list_first_entry(list, struct aqs_node, link);

	cds_list_del(&node->link);
	return node;
}

/* Points a node at the synchronizer that a request is for. */
void aqs_node_aim(struct aqs_node *node, const struct aqs_request *request);

/* The waiter's side. */

void aqs_node_prepare(struct aqs_node *node, enum aqs_phase phase);

/*
 * Waits to be claimed and unpinned, and returns 0 with *phase WOKEN or GRANTED.
 * Else returns ETIMEDOUT, EINTR, or EAGAIN after a nudge, and the node is still
 * in play. `patience` may be NULL, to park at once.
 */
int aqs_node_await(struct aqs_node *node, const struct aqs_request *request,
		   struct aqs_patience *patience, enum aqs_phase *phase);

/*
 * Takes the node out of `waiting` and returns CANCELLED. If a server got there
 * first, waits for the outcome, and returns that.
 */
enum aqs_phase aqs_node_withdraw(struct aqs_node *node, enum aqs_phase waiting);

/* The server's side. */

enum aqs_phase aqs_node_phase(const struct aqs_node *node);
bool aqs_node_is_parked(const struct aqs_node *node);

/* Moves a waiting node to `phase` and pins it. Fails if it is CANCELLED. */
bool aqs_node_claim(struct aqs_node *node, enum aqs_phase phase);

/* Changes the phase of a node that the caller has pinned. */
void aqs_node_amend(struct aqs_node *node, enum aqs_phase phase);

/* Undoes a claim. */
void aqs_node_put_back(struct aqs_node *node);

enum aqs_wake_up {
	AQS_DELIVERED, /* or not yet due */
	AQS_MISSED,    /* the waiter should have been asleep in the kernel, and was not */
	AQS_AT_GATE,   /* the caller must open it */
};

enum aqs_wake_up aqs_node_unpin(struct aqs_node *node);

/* Pins a node again, unless its waiter has taken the outcome. It may be a new waiter by now. */
bool aqs_node_recall(struct aqs_node *node);

/* If the node waits on this condition, has its waiter withdraw and return as if signalled. */
void aqs_node_nudge(struct aqs_node *node, const struct aqs_sync *condition);

#pragma GCC visibility pop

#endif
