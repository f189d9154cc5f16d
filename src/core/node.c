/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * node.c - the status word of node.h, and the bell.
 *
 * Orderings. Waking and unpinning are releases, and pair with the acquires of
 * the waiter as it stops or arms the node again: it then sees what the waker
 * did before. Pinning is an acquire, and pairs with the release that armed the
 * node, for `transfer_to`. Whether a bell must be rung is settled by the order
 * of the swaps on the status alone, so those that set PARKED are relaxed.
 */
#include "core/node.h"

#include <errno.h>

#include "core/gate.h"
#include "core/process.h"

static uint64_t peek(const struct aqs_node *node)
{
	return atomic_load_explicit(&node->status, memory_order_relaxed);
}

/* Either way, *status is then what the node holds. */
static inline __attribute__((always_inline)) bool swap(struct aqs_node *node, uint64_t *status,
						       uint64_t to, memory_order order)
{
	if (!atomic_compare_exchange_strong_explicit(&node->status, status, to, order,
						     memory_order_relaxed))
		return false;
	*status = to;
	return true;
}

static bool ring(struct aqs_bell *bell)
{
	/* Release: pairs with the acquire in await_bell(), or with glibc's. An exchange, so
	 * that a late ring does not cut off the one that matters. */
	atomic_exchange_explicit(&bell->rung, 1, memory_order_release);
	return aqs_os_futex_wake(&bell->rung);
}

/* The ring may be a late one, meant for an earlier wait. */
static int await_bell(struct aqs_bell *bell, const struct aqs_deadline *deadline, bool cancellable)
{
	aqs_self.parks++;
	if (cancellable)
		return aqs_os_await_bell(bell, deadline);

	int error = aqs_os_futex_wait(&bell->rung, 0, deadline);

	/* Acquire: pairs with the release in ring(), so that we see why it rang. */
	atomic_exchange_explicit(&bell->rung, 0, memory_order_acquire);
	return error;
}

void aqs_node_arm(struct aqs_node *node, uint64_t status)
{
	atomic_exchange_explicit(&node->status, status, memory_order_acq_rel);
}

static int park(struct aqs_node *node, uint64_t status, const struct aqs_request *request)
{
	/* Once in a wait at most, so that the gate's other users cannot keep waking us. */
	if (request->together && !(status & AQS_GATED)) {
		uint32_t ticket = aqs_gate_ticket(request->sync);

		if (!swap(node, &status, status | AQS_GATED, memory_order_relaxed))
			return 0;
		aqs_self.parks++;
		return aqs_gate_wait(request, ticket);
	}
	if (!(status & AQS_PARKED) &&
	    !swap(node, &status, status | AQS_PARKED, memory_order_relaxed))
		return 0;
	return await_bell(&node->bell, request->deadline, request->cancellable);
}

int aqs_node_await(struct aqs_node *node, const struct aqs_request *request,
		   struct aqs_patience *patience)
{
	for (uint64_t status; !((status = peek(node)) & AQS_WOKEN);) {
		if (patience && aqs_patience_wait(patience))
			continue;

		int error = park(node, status, request);

		if (error == ETIMEDOUT || (error == EINTR && request->interruptible))
			return error;
	}
	return 0;
}

uint64_t aqs_node_stop(struct aqs_node *node)
{
	aqs_os_prefetch(node);
	for (uint64_t status = peek(node);;) {
		uint64_t before = status;

		if (!(status & AQS_PINNED)) {
			if (swap(node, &status, status | AQS_WOKEN | AQS_AWAKE,
				 memory_order_acquire))
				return before;
		} else if (swap(node, &status, status | AQS_WOKEN | AQS_PARKED,
				memory_order_relaxed)) {
			await_bell(&node->bell, NULL, false);
			status = peek(node);
		}
	}
}

enum aqs_delivery aqs_node_deliver(struct aqs_node *node, uint64_t status)
{
	if ((status & (AQS_PARKED | AQS_AWAKE | AQS_PINNED)) != AQS_PARKED)
		return AQS_NOT_ASLEEP;

	bool was_asleep = ring(&node->bell);

	/* Relaxed: it only saves the next waker a system call. */
	swap(node, &status, status & ~AQS_PARKED, memory_order_relaxed);
	return was_asleep ? AQS_DELIVERED : AQS_MISSED;
}

static uint64_t signalled(uint64_t status, uint64_t broadcast)
{
	return broadcast ? broadcast | (status & AQS_FLAGS) | AQS_BROADCAST : status;
}

enum aqs_delivery aqs_node_wake(struct aqs_node *node, uint64_t *status, uint64_t broadcast)
{
	if (!swap(node, status, signalled(*status, broadcast) | AQS_WOKEN, memory_order_release))
		return AQS_CHANGED;
	return aqs_node_deliver(node, *status);
}

bool aqs_node_is_unaware(const struct aqs_node *node, uint64_t status)
{
	return (peek(node) | AQS_PARKED) == (status | AQS_PARKED);
}

bool aqs_node_pin(struct aqs_node *node, uint64_t *status, uint64_t broadcast)
{
	return swap(node, status, signalled(*status, broadcast) | AQS_PINNED, memory_order_acquire);
}

void aqs_node_mark_moved(struct aqs_node *node, uint64_t ticket)
{
	uint64_t status = peek(node);

	/* Release: pairs with the acquire in aqs_queue's visits, which then find the node gone. */
	while (!swap(node, &status, ticket | (status & AQS_FLAGS) | AQS_MOVED,
		     memory_order_release))
		continue;
}

enum aqs_delivery aqs_node_unpin(struct aqs_node *node, uint64_t *status, bool wake)
{
	while (!swap(node, status, (*status & ~AQS_PINNED) | (wake ? AQS_WOKEN : 0),
		     memory_order_release))
		continue;
	return *status & AQS_WOKEN ? aqs_node_deliver(node, *status) : AQS_NOT_ASLEEP;
}
