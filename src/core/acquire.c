/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * acquire.c - the one acquire loop.
 *
 *   compete --> enqueue --> SIGNAL, and look once more --> park
 *      ^                                                    |
 *      +---------------------- WOKEN -----------------------+--> GRANTED
 *
 * Looking once more is aqs_update()'s doing: if the write that sets SIGNAL finds
 * room, this thread serves the queue as the release it missed would have.
 */
#include "core/acquire.h"

#include <errno.h>

#include "core/pool.h"
#include "core/queue.h"
#include "core/release.h"
#include "core/state.h"

#define NAP_NS 1000000

struct waiter {
	struct aqs_request *request;
	struct aqs_node *node;
	struct aqs_patience patience;
	uint64_t units;  /* what we have added to the state */
	uint64_t signal; /* the SIGNAL bits that we are on duty to set */
	bool woken;      /* we hold a wake-up, to use or to pass on */
	bool queued;
};

static inline bool try_once(struct aqs_request *request, bool may_barge, uint64_t units,
			    uint64_t signal)
{
	uint64_t word = aqs_state_load(request->sync);
	uint64_t state;

	do {
		state = aqs_state_decode(request->policy, word);
		if (!may_barge && (state & (AQS_SIGNALS | AQS_BUSY)))
			return false;
		request->result =
			request->policy->try_acquire(request->sync, &state, request->mode);
		if (!request->result)
			return false;
		state = (state - units) | signal;
		/* BUSY's holder must not clear our SIGNAL unseen, or miss our units going. */
		if ((state & AQS_BUSY) && (signal || units))
			state |= AQS_PROPAGATE;
		/* Acquire: pairs with the release of whoever made room; see state.h. */
	} while (!aqs_state_swap(request->sync, request->policy, &word, state,
				 memory_order_acquire));
	return true;
}

bool aqs_try_acquire(struct aqs_sync *sync, const struct aqs_policy *policy, enum aqs_mode mode)
{
	struct aqs_request request = {.sync = sync, .policy = policy, .mode = mode};

	return try_once(&request, true, 0, 0);
}

static bool compete(struct waiter *waiter)
{
	struct aqs_request *request = waiter->request;

	/* Threads that polled would be served in no order: fair ones watch their nodes. */
	if (aqs_is_fair(request->policy))
		return false;
	while (aqs_patience_poll(&waiter->patience))
		if (try_once(request, true, waiter->units, waiter->signal))
			return true;
	return false;
}

static void enqueue(struct waiter *waiter)
{
	struct aqs_request *request = waiter->request;
	struct aqs_node *node = waiter->node;
	uint64_t units = request->policy->waiter_unit[request->mode];
	const struct aqs_change announce = {
		.add = units - waiter->units,
		.signal = waiter->signal | aqs_signal_bit(request->mode),
	};

	aqs_node_aim(node, request);
	node->traits = waiter->woken ? AQS_RETURNING : 0;
	if (waiter->woken && aqs_patience_is_starving(&waiter->patience))
		node->traits |= AQS_STARVING;
	aqs_node_prepare(node, AQS_QUEUED);
	aqs_queue_add(request->sync, node);
	waiter->queued = true;
	aqs_update(request->sync, request->policy, &announce);
	waiter->units = units;
}

static void note_wake_up(struct waiter *waiter)
{
	waiter->queued = false;
	waiter->woken = true;
	waiter->signal = waiter->node->on_duty ? AQS_SIGNALS : 0;
}

/*
 * Ends a wait without acquiring, and passes on whatever it was given. Only if
 * `keep_grant` may it turn out to have acquired after all, and return true.
 */
static bool give_up(struct waiter *waiter, bool keep_grant)
{
	struct aqs_request *request = waiter->request;
	struct aqs_node *node = waiter->node;
	struct aqs_change pass_on = {.add = -waiter->units, .signal = AQS_SIGNALS};
	enum aqs_phase phase = waiter->queued ? aqs_node_withdraw(node, AQS_QUEUED) : AQS_RUNNING;

	waiter->queued = false;
	if (phase == AQS_CANCELLED) {
		waiter->node = NULL;
		waiter->woken = false;
		aqs_leave_queue(node);
		return false;
	}
	if (phase == AQS_GRANTED) {
		request->result = node->result;
		if (keep_grant)
			return true;
		pass_on.transition = request->policy->try_release[request->mode];
		pass_on.add = 0;
	}
	if (waiter->woken || phase != AQS_RUNNING)
		aqs_update(request->sync, request->policy, &pass_on);
	waiter->woken = false;
	return false;
}

static void free_node(struct waiter *waiter)
{
	struct aqs_node *node = waiter->node;

	waiter->node = NULL;
	if (node)
		aqs_pool_put(node);
}

static void unwound(void *argument)
{
	give_up(argument, false);
	free_node(argument);
}

int aqs_nap(const struct aqs_request *request)
{
	uint64_t until = aqs_os_now() + NAP_NS;
	const struct aqs_deadline soon = {
		CLOCK_MONOTONIC, {(time_t)(until / 1000000000), (long)(until % 1000000000)}};
	_Atomic uint32_t nobody_wakes = 0;
	int error = aqs_os_futex_wait(&nobody_wakes, 0, &soon, request->cancellable);

	/* The kernel restarts no timed wait, so only a timed call can report EINTR as glibc does.
	 */
	if (error == EINTR && request->interruptible && request->deadline)
		return EINTR;
	return aqs_os_deadline_passed(request->deadline) ? ETIMEDOUT : 0;
}

static int wait_in_queue(struct waiter *waiter, struct aqs_request *request)
{
	while (!waiter->node && !(waiter->node = aqs_pool_get())) {
		int error = aqs_nap(request);

		/* A policy that is always fair admits only those in the queue. */
		if (error || try_once(request, !request->policy->always_fair, 0, 0))
			return error;
	}
	for (;;) {
		enum aqs_phase phase;

		enqueue(waiter);

		int error = aqs_node_await(waiter->node, request, &waiter->patience, &phase);

		if (error)
			return give_up(waiter, error == ETIMEDOUT) ? 0 : error;
		if (phase == AQS_GRANTED) {
			request->result = waiter->node->result;
			return 0;
		}
		note_wake_up(waiter);
		if (try_once(request, true, waiter->units, waiter->signal))
			return 0;
		aqs_patience_renew(&waiter->patience);
		if (compete(waiter))
			return 0;
	}
}

static __attribute__((noinline)) int block(struct waiter *waiter)
{
	struct aqs_request *request = waiter->request;
	bool cancellable = request->cancellable;
	struct aqs_region region;

	aqs_os_region_enter(&region, unwound, waiter);
	request->cancellable |= region.asynchronous;

	int error = wait_in_queue(waiter, request);

	request->cancellable = cancellable;
	waiter->queued = false;
	waiter->woken = false;
	free_node(waiter);
	aqs_os_region_leave(&region);
	return error;
}

static int acquire(struct waiter *waiter)
{
	struct aqs_request *request = waiter->request;
	int error = 0;

	if (try_once(request, !aqs_is_fair(request->policy), 0, waiter->signal))
		return 0;
	/* A call that may not block is a try, and like one ignores the queue. */
	if (aqs_os_deadline_passed(request->deadline))
		return try_once(request, true, 0, 0) ? 0 : ETIMEDOUT;
	aqs_patience_begin(&waiter->patience, request->sync,
			   aqs_is_fair(request->policy) ? NULL : request->turns);
	if (!compete(waiter))
		error = block(waiter);
	aqs_patience_end(&waiter->patience, !error);
	return error;
}

int aqs_acquire(struct aqs_request *request)
{
	struct waiter waiter = {.request = request};

	return acquire(&waiter);
}

int aqs_acquire_woken(struct aqs_request *request, struct aqs_node *node)
{
	struct waiter waiter = {.request = request, .node = node};

	note_wake_up(&waiter);

	int error = acquire(&waiter);

	free_node(&waiter);
	return error;
}
