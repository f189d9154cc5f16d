/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* condition.c - see condition.h. */
#include "core/condition.h"

#include <errno.h>

#include "core/acquire.h"
#include "core/lobby.h"
#include "core/process.h"

struct waiter {
	const struct aqs_request *request;
	const struct aqs_guard *guard;
	aqs_key key;
	unsigned priority;
	struct aqs_seat seat;
	struct aqs_node *node; /* may be NULL */
	uint64_t status;       /* as the wait ended */
	bool unlocked;
};

/* Does nothing if there is no node to be had. */
static void enqueue(struct waiter *waiter)
{
	const struct aqs_place place = {.key = waiter->key, .rank = aqs_rank(waiter->priority)};
	/* A real-time thread is not transferred, lest it wait for its signaller's pin. */
	bool movable = waiter->guard->reacquire && !waiter->priority;
	struct aqs_node *node = waiter->node = aqs_pool_get();

	if (!node)
		return;
	node->transfer_to = waiter->guard->reacquire;
	/* Release: see table.h. A signaller that has to find the node learns of it by the lock,
	 * or by the lobby. */
	atomic_store_explicit(&node->origin, waiter->key, memory_order_release);
	aqs_node_arm(node, aqs_queue_draw_ticket(waiter->key) | (movable ? AQS_MOVABLE : 0));
	aqs_queue_add(node, place);
}

/* Returns whether there was a seat, and a signal to take with it. */
static bool leave_lobby(struct waiter *waiter)
{
	struct aqs_seat seat = waiter->seat;

	waiter->seat.own = 0;
	return seat.own && aqs_lobby_leave(waiter->key, seat);
}

/* Returns whether a signal came first. A transferred node stays where it is. */
static bool stop(struct waiter *waiter)
{
	if (!waiter->node)
		return false;
	waiter->status = aqs_node_stop(waiter->node);
	if (!(waiter->status & AQS_MOVED))
		aqs_discard_node(&waiter->node);
	return waiter->status & (AQS_WOKEN | AQS_MOVED);
}

/* Waking us may have cost the broadcaster its CPU, with others still asleep. */
static void propagate(const struct waiter *waiter)
{
	if ((waiter->status & (AQS_BROADCAST | AQS_MOVED)) == AQS_BROADCAST &&
	    !waiter->request->together)
		aqs_broadcast_help(waiter->key, waiter->status & ~AQS_FLAGS);
}

/* Stops, and makes good any signal that was taken. */
static void abandon(struct waiter *waiter)
{
	waiter->seat.rivals = 0;
	if (leave_lobby(waiter))
		aqs_signal(waiter->key);
	if (stop(waiter) && !(waiter->status & AQS_BROADCAST))
		aqs_signal(waiter->key);
}

static int relock(struct waiter *waiter)
{
	const struct aqs_guard *guard = waiter->guard;

	waiter->unlocked = false;
	if (waiter->node) {
		aqs_self.transfers++;
		aqs_acquire_transferred(guard->reacquire, waiter->node);
	} else if (guard->reacquire) {
		aqs_acquire_signalled(guard->reacquire);
	}
	return guard->relock(guard->lock);
}

static void unwound(void *argument)
{
	struct waiter *waiter = argument;

	if (waiter->unlocked) {
		abandon(waiter);
		relock(waiter);
	}
}

/* Returns whether a signal came. If not, the waiter has moved to the queue. */
static bool wait_in_lobby(struct waiter *waiter, struct aqs_patience *patience)
{
	do {
		if (aqs_lobby_collect(waiter->key, waiter->seat.own)) {
			waiter->seat.own = 0;
			return true;
		}
	} while (aqs_patience_wait(patience));
	enqueue(waiter);
	if (!leave_lobby(waiter))
		return false;
	/* For a moment we were in both places, and may have been signalled in both. */
	if (stop(waiter) && !(waiter->status & AQS_BROADCAST))
		aqs_signal_surplus(waiter->key);
	return true;
}

static int wait_in_queue(struct waiter *waiter, struct aqs_patience *patience)
{
	uint64_t parks = aqs_self.parks;

	if (!waiter->node)
		return aqs_nap(waiter->request);

	int error = aqs_node_await(waiter->node, waiter->request, patience);

	if (!stop(waiter))
		return error;
	if (aqs_self.parks != parks)
		propagate(waiter);
	return 0;
}

static int wait_for_signal(struct waiter *waiter)
{
	struct aqs_patience patience;
	int error = 0;

	if (waiter->request->together)
		return wait_in_queue(waiter, NULL);
	aqs_patience_begin(&patience, waiter->request->sync, NULL, waiter->priority);
	if (!waiter->seat.own || !wait_in_lobby(waiter, &patience))
		error = wait_in_queue(waiter, &patience);
	aqs_patience_end(&patience, !error);
	return error;
}

static int unlock_wait_relock(struct waiter *waiter)
{
	bool expired = aqs_os_deadline_passed(waiter->request->deadline);
	/* The lobby keeps no order. */
	bool may_spin = !waiter->priority && !aqs_in_fair_mode() && !waiter->request->together;

	if (!expired && may_spin)
		waiter->seat = aqs_lobby_enter(waiter->key);
	if (!expired && !waiter->seat.own)
		enqueue(waiter);

	int error = waiter->guard->unlock(waiter->guard->lock);

	if (error) {
		abandon(waiter);
		aqs_discard_node(&waiter->node);
		return error;
	}
	waiter->unlocked = true;
	error = expired ? ETIMEDOUT : wait_for_signal(waiter);

	int relock_error = relock(waiter);

	return relock_error ? relock_error : error;
}

int aqs_await(const struct aqs_request *request, const struct aqs_guard *guard)
{
	struct waiter waiter = {.request = request,
				.guard = guard,
				.key = aqs_condition_key(request->sync, request->together),
				.priority = aqs_os_priority()};
	struct aqs_region region;

	aqs_os_region_enter(&region, unwound, &waiter);

	int error = unlock_wait_relock(&waiter);

	aqs_os_region_leave(&region);
	return error;
}
