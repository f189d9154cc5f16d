/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * condition.c - see condition.h.
 *
 * Lifetime: once its node is claimed a waiter never touches the condition
 * again, for it may be gone. One that withdraws does touch it, and stays in the
 * policy's count of waiters until its last touch, for destroy to wait on.
 */
#include "core/condition.h"

#include <errno.h>

#include "core/acquire.h"
#include "core/pool.h"
#include "core/process.h"
#include "core/queue.h"
#include "core/release.h"

struct waiter {
	const struct aqs_request *request;
	const struct aqs_guard *guard;
	struct aqs_node *node; /* NULL once withdrawn */
	enum aqs_phase phase;  /* CONDITION until the wait is decided */
	bool unlocked;
};

static void enqueue(const struct waiter *waiter)
{
	const struct aqs_request *request = waiter->request;
	const struct aqs_change count = {.add = request->policy->waiter_unit[request->mode]};
	struct aqs_node *node = waiter->node;

	/* Counted first, so that no claim finds a node that the count lacks. A
	 * signaller that has to see the node learns of it through the lock. */
	aqs_update(request->sync, request->policy, &count);
	aqs_node_aim(node, request);
	node->traits = 0;
	node->transfer_to = waiter->guard->reacquire;
	aqs_node_prepare(node, AQS_CONDITION);
	aqs_queue_add(request->sync, node);
}

/* Stops waiting. Returns false if a signal came first; a transferred node then waits its turn. */
static bool withdraw(struct waiter *waiter)
{
	if (waiter->node && waiter->phase == AQS_CONDITION) {
		waiter->phase = aqs_node_withdraw(waiter->node, AQS_CONDITION);
		if (waiter->phase == AQS_CANCELLED) {
			aqs_leave_queue(waiter->node);
			waiter->node = NULL;
		}
	}
	return !waiter->node;
}

/*
 * Withdraws, and makes good any signal that was taken. The condition may be
 * gone, so its waiters are found through the pool, and all are woken: they
 * cannot be told apart from there, and POSIX allows a spurious wake-up.
 */
static void abandon(struct waiter *waiter)
{
	struct aqs_node *node;
	uint32_t cursor = 0;

	if (!withdraw(waiter))
		while ((node = aqs_pool_next(&cursor)))
			aqs_node_nudge(node, waiter->request->sync);
}

static int relock(struct waiter *waiter)
{
	const struct aqs_guard *guard = waiter->guard;
	struct aqs_node *node = waiter->node;
	bool transferred = node && (node->traits & AQS_TRANSFERRED);

	waiter->unlocked = false;
	aqs_self.transfers += transferred;
	if (transferred && waiter->phase != AQS_GRANTED) {
		aqs_acquire_woken(guard->reacquire, node);
	} else {
		if (node)
			aqs_pool_put(node);
		if (guard->reacquire && !transferred)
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

static int wait_for_signal(struct waiter *waiter)
{
	struct aqs_patience patience;

	aqs_patience_begin(&patience, waiter->request->sync, NULL);

	int error = aqs_node_await(waiter->node, waiter->request, &patience, &waiter->phase);

	aqs_patience_end(&patience, !error);
	return error && withdraw(waiter) && error == ETIMEDOUT ? ETIMEDOUT : 0;
}

static int unlock_wait_relock(struct waiter *waiter)
{
	bool expired = aqs_os_deadline_passed(waiter->request->deadline);

	if (!expired)
		waiter->node = aqs_pool_get();
	if (waiter->node)
		enqueue(waiter);

	int error = waiter->guard->unlock(waiter->guard->lock);

	if (error) {
		abandon(waiter);
		if (waiter->node)
			aqs_pool_put(waiter->node);
		return error;
	}
	waiter->unlocked = true;
	if (waiter->node)
		error = wait_for_signal(waiter);
	else
		error = expired ? ETIMEDOUT : aqs_nap(waiter->request);

	int relock_error = relock(waiter);

	return relock_error ? relock_error : error;
}

int aqs_await(const struct aqs_request *request, const struct aqs_guard *guard)
{
	struct waiter waiter = {.request = request, .guard = guard, .phase = AQS_CONDITION};
	struct aqs_region region;

	aqs_os_region_enter(&region, unwound, &waiter);

	int error = unlock_wait_relock(&waiter);

	aqs_os_region_leave(&region);
	return error;
}
