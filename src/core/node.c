/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * node.c - the status word of node.h.
 *
 * Orderings. Unpinning is a release, and the waiter's loads are acquires: they
 * hand over the plain fields and, with a grant, the lock. Pinning is an acquire
 * for a recall, which pairs with the previous unpin; a claim needs no order,
 * because the queue has already published the node to BUSY's holder.
 */
#include "core/node.h"

#include <errno.h>

#include "core/gate.h"
#include "core/process.h"

#define PHASE  7U
#define PARKED 8U /* the waiter may be in the kernel; stays until it takes the outcome */
#define NUDGED 16U
#define PIN    32U /* at most two at once: a signaller's and a server's */
#define PINS   (3 * PIN)
#define GATED  128U /* it may be asleep at its gate instead, unless it is PARKED too */

static enum aqs_phase phase_of(uint32_t status)
{
	return (enum aqs_phase)(status & PHASE);
}

static bool has_outcome(uint32_t status)
{
	return !(status & PINS) &&
	       (phase_of(status) == AQS_WOKEN || phase_of(status) == AQS_GRANTED);
}

static uint32_t peek(const struct aqs_node *node)
{
	return atomic_load_explicit(&node->status, memory_order_relaxed);
}

/* Acquire: pairs with the release in aqs_node_unpin(). */
static uint32_t watch(const struct aqs_node *node)
{
	return atomic_load_explicit(&node->status, memory_order_acquire);
}

static inline __attribute__((always_inline)) bool swap(struct aqs_node *node, uint32_t from,
						       uint32_t to, memory_order order)
{
	return atomic_compare_exchange_strong_explicit(&node->status, &from, to, order,
						       memory_order_relaxed);
}

void aqs_node_aim(struct aqs_node *node, const struct aqs_request *request)
{
	atomic_store_explicit(&node->sync, request->sync, memory_order_relaxed);
	node->policy = request->policy;
	node->mode = (uint8_t)request->mode;
	node->transfer_to = NULL;
	node->on_duty = false;
}

void aqs_node_prepare(struct aqs_node *node, enum aqs_phase phase)
{
	/* Relaxed: published by the release in aqs_queue_add(). */
	atomic_store_explicit(&node->status, phase, memory_order_relaxed);
}

/*
 * Only a PARKED node can be recalled, so any other outcome is final as it
 * stands. Acquire: a whole recall may have come and gone since `status` was
 * read; pairs with the release in aqs_node_unpin().
 */
static bool take_outcome(struct aqs_node *node, uint32_t status)
{
	return has_outcome(status) &&
	       (!(status & PARKED) || swap(node, status, AQS_RUNNING, memory_order_acquire));
}

static int park(struct aqs_node *node, uint32_t status, const struct aqs_deadline *deadline,
		bool cancellable)
{
	/* Relaxed: the unpin either sees PARKED or makes this swap fail. */
	if (has_outcome(status) ||
	    (!(status & PARKED) && !swap(node, status, status | PARKED, memory_order_relaxed)))
		return 0;
	aqs_self.parks++;
	return aqs_os_futex_wait(&node->status, status | PARKED, deadline, cancellable);
}

/* Once in a wait at most, so that the gate's other users cannot keep waking us. */
static int park_at_gate(struct aqs_node *node, uint32_t status, const struct aqs_request *request)
{
	uint32_t ticket = aqs_gate_ticket(request->sync);

	/* Relaxed: the unpin either sees GATED or makes this swap fail. */
	if (!swap(node, status, status | GATED, memory_order_relaxed))
		return 0;
	aqs_self.parks++;
	return aqs_gate_wait(request, ticket);
}

int aqs_node_await(struct aqs_node *node, const struct aqs_request *request,
		   struct aqs_patience *patience, enum aqs_phase *phase)
{
	for (;;) {
		uint32_t status = watch(node);

		if (take_outcome(node, status)) {
			*phase = phase_of(status);
			return 0;
		}
		if (status & NUDGED)
			return EAGAIN;
		if (patience && aqs_patience_wait(patience))
			continue;

		int error = request->policy->releases_together && !(status & (GATED | PARKED))
				    ? park_at_gate(node, status, request)
				    : park(node, status, request->deadline, request->cancellable);

		if (error == ETIMEDOUT || (error == EINTR && request->interruptible))
			return error;
	}
}

enum aqs_phase aqs_node_withdraw(struct aqs_node *node, enum aqs_phase waiting)
{
	for (;;) {
		uint32_t status = watch(node);

		if (phase_of(status) == AQS_RUNNING || take_outcome(node, status))
			return phase_of(status);
		if (phase_of(status) != waiting || (status & PINS))
			park(node, status, NULL, false);
		/* Relaxed: the node is handed over by aqs_queue_cancel(). */
		else if (swap(node, status, AQS_CANCELLED, memory_order_relaxed))
			return AQS_CANCELLED;
	}
}

enum aqs_phase aqs_node_phase(const struct aqs_node *node)
{
	return phase_of(peek(node));
}

bool aqs_node_is_parked(const struct aqs_node *node)
{
	return peek(node) & (PARKED | GATED);
}

static bool move(struct aqs_node *node, enum aqs_phase phase, uint32_t pins)
{
	uint32_t status;

	do {
		status = peek(node);
		if (phase_of(status) == AQS_CANCELLED)
			return false;
	} while (!swap(node, status, ((status & ~(PHASE | NUDGED)) | phase) + pins,
		       memory_order_relaxed));
	return true;
}

bool aqs_node_claim(struct aqs_node *node, enum aqs_phase phase)
{
	return move(node, phase, PIN);
}

void aqs_node_amend(struct aqs_node *node, enum aqs_phase phase)
{
	move(node, phase, 0);
}

/* Release: pairs with the acquires in watch(), take_outcome() and aqs_node_recall(). */
static uint32_t drop_pin(struct aqs_node *node)
{
	return atomic_fetch_sub_explicit(&node->status, PIN, memory_order_release) - PIN;
}

void aqs_node_put_back(struct aqs_node *node)
{
	aqs_node_amend(node, AQS_QUEUED);
	/* A waiter that found the pin while withdrawing sleeps with no deadline. */
	if (drop_pin(node) & PARKED)
		aqs_os_futex_wake(&node->status);
}

enum aqs_wake_up aqs_node_unpin(struct aqs_node *node)
{
	uint32_t status = drop_pin(node);

	if (!has_outcome(status))
		return AQS_DELIVERED;
	if (status & PARKED)
		return aqs_os_futex_wake(&node->status) ? AQS_DELIVERED : AQS_MISSED;
	return status & GATED ? AQS_AT_GATE : AQS_DELIVERED;
}

bool aqs_node_recall(struct aqs_node *node)
{
	uint32_t status = peek(node);

	/* Acquire: pairs with the release in drop_pin(), whoever's that was. */
	return has_outcome(status) && (status & PARKED) &&
	       swap(node, status, status + PIN, memory_order_acquire);
}

void aqs_node_nudge(struct aqs_node *node, const struct aqs_sync *condition)
{
	uint32_t status;

	/* Relaxed: a waiter that matters queued before the signal that the caller
	 * took. Nudging a later one by mistake is only a spurious wake-up. */
	do {
		status = peek(node);
		if (phase_of(status) != AQS_CONDITION || aqs_node_sync(node) != condition)
			return;
	} while (!swap(node, status, status | NUDGED, memory_order_relaxed));
	if (status & PARKED)
		aqs_os_futex_wake(&node->status);
}
