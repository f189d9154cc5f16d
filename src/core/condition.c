/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* condition.c - see condition.h. */
#include "core/condition.h"

#include <errno.h>

#include "core/acquire.h"
#include "core/process.h"

struct waiter {
	const struct aqs_request *request;
	const struct aqs_guard *guard;
	aqs_key key;
	struct aqs_node *node; /* may be NULL */
	uint64_t status;       /* as the wait ended */
	bool unlocked;
};

static void enqueue(const struct waiter *waiter, unsigned priority)
{
	const struct aqs_place place = {.key = waiter->key, .rank = aqs_rank(priority)};
	struct aqs_node *node = waiter->node;
	/* A real-time thread is not transferred, lest it wait for its signaller's pin. */
	bool movable = waiter->guard->reacquire && !priority;

	node->transfer_to = waiter->guard->reacquire;
	/* Release: see table.h. A signaller that has to find the node learns of it by the lock. */
	atomic_store_explicit(&node->origin, waiter->key, memory_order_release);
	aqs_node_arm(node, aqs_queue_draw_ticket(waiter->key) | (movable ? AQS_MOVABLE : 0));
	aqs_queue_add(node, place);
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

static int wait_for_signal(struct waiter *waiter, unsigned priority)
{
	struct aqs_patience patience;
	uint64_t parks = aqs_self.parks;

	aqs_patience_begin(&patience, waiter->request->sync, NULL, priority);

	int error = aqs_node_await(waiter->node, waiter->request, &patience);

	aqs_patience_end(&patience, !error);
	if (!stop(waiter))
		return error;
	if (aqs_self.parks != parks)
		propagate(waiter);
	return 0;
}

static int unlock_wait_relock(struct waiter *waiter)
{
	bool expired = aqs_os_deadline_passed(waiter->request->deadline);
	unsigned priority = aqs_os_priority();

	if (!expired)
		waiter->node = aqs_pool_get();
	if (waiter->node)
		enqueue(waiter, priority);
	else if (waiter->request->together)
		return ENOMEM;

	int error = waiter->guard->unlock(waiter->guard->lock);

	if (error) {
		abandon(waiter);
		aqs_discard_node(&waiter->node);
		return error;
	}
	waiter->unlocked = true;
	if (waiter->node)
		error = wait_for_signal(waiter, priority);
	else
		error = expired ? ETIMEDOUT : aqs_nap(waiter->request);

	int relock_error = relock(waiter);

	return relock_error ? relock_error : error;
}

int aqs_await(const struct aqs_request *request, const struct aqs_guard *guard)
{
	struct waiter waiter = {.request = request,
				.guard = guard,
				.key = aqs_condition_key(request->sync, request->together)};
	struct aqs_region region;

	aqs_os_region_enter(&region, unwound, &waiter);

	int error = unlock_wait_relock(&waiter);

	aqs_os_region_leave(&region);
	return error;
}
