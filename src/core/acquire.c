/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * acquire.c - the one acquire loop.
 *
 *   give way --> compete --> enqueue --> SIGNAL, and look once more --> park
 *                   ^                                                    |
 *                   +---------------------- WOKEN -----------------------+--> GRANTED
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
	bool signalled; /* back from a condition, without having been transferred */
};

/* Fails if any of the `blockers` is set. Success takes back `units`, and sets `signal`. */
static inline bool try_once(struct aqs_request *request, uint64_t blockers, uint64_t units,
			    uint64_t signal)
{
	uint64_t word = aqs_state_load(request->sync);
	uint64_t state;

	do {
		state = aqs_state_decode(request->policy, word);
		if (state & blockers)
			return false;
		request->result =
			request->policy->try_acquire(request->sync, &state, request->mode);
		if (!request->result)
			return false;
		state = ((state - units) & ~AQS_WANTED) | signal;
		/* BUSY's holder must not clear our SIGNAL unseen. */
		if ((state & AQS_BUSY) && signal)
			state |= AQS_PROPAGATE;
		/* Acquire: pairs with the release of whoever made room; see state.h. */
	} while (!aqs_state_swap(request->sync, request->policy, &word, state,
				 memory_order_acquire));
	return true;
}

bool aqs_try_acquire(struct aqs_sync *sync, const struct aqs_policy *policy, enum aqs_mode mode)
{
	struct aqs_request request = {.sync = sync, .policy = policy, .mode = mode};

	return try_once(&request, 0, 0, 0);
}

static bool barge(struct waiter *waiter)
{
	return try_once(waiter->request, 0, waiter->units, waiter->signal);
}

static uint64_t peek(const struct aqs_request *request)
{
	return aqs_state_decode(request->policy, aqs_state_load(request->sync));
}

static bool has_room(const struct aqs_request *request)
{
	uint64_t state = peek(request);

	return request->policy->try_acquire(request->sync, &state, request->mode);
}

static void ask_to_go_next(const struct aqs_request *request)
{
	uint64_t word = aqs_state_load(request->sync);
	uint64_t state;

	/* Relaxed: the bit is advice, and hands nothing over. */
	do {
		state = aqs_state_decode(request->policy, word);
	} while (!(state & AQS_WANTED) &&
		 !aqs_state_swap(request->sync, request->policy, &word, state | AQS_WANTED,
				 memory_order_relaxed));
}

static bool compete(struct waiter *waiter)
{
	while (!barge(waiter)) {
		if (aqs_patience_is_overtaken(&waiter->patience))
			ask_to_go_next(waiter->request);
		if (!aqs_patience_poll(&waiter->patience))
			return false;
	}
	return true;
}

/* Counts this thread among the waiters, if it is not yet, and asks to be served. */
static void announce(struct waiter *waiter, uint64_t flags)
{
	const struct aqs_request *request = waiter->request;
	uint64_t units = request->policy->waiter_unit[request->mode];
	const struct aqs_change change = {
		.add = units - waiter->units,
		.set = flags | waiter->signal | aqs_signal_bit(request->mode),
	};

	aqs_update(request->sync, request->policy, &change);
	waiter->units = units;
}

static void enqueue(struct waiter *waiter)
{
	struct aqs_node *node = waiter->node;

	aqs_node_aim(node, waiter->request);
	node->traits = waiter->woken ? AQS_RETURNING : 0;
	if (waiter->woken && aqs_patience_is_starving(&waiter->patience))
		node->traits |= AQS_STARVING;
	aqs_node_prepare(node, AQS_QUEUED);
	aqs_queue_add(waiter->request->sync, node);
	waiter->queued = true;
	announce(waiter, 0);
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
	struct aqs_change pass_on = {.add = -waiter->units, .set = AQS_SIGNALS};
	enum aqs_phase phase =
		node && waiter->queued ? aqs_node_withdraw(node, AQS_QUEUED) : AQS_RUNNING;
	bool owes = waiter->woken || waiter->units || phase != AQS_RUNNING;

	waiter->queued = false;
	waiter->woken = false;
	waiter->units = 0;
	if (phase == AQS_CANCELLED) {
		waiter->node = NULL;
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
	if (owes)
		aqs_update(request->sync, request->policy, &pass_on);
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

	/* The kernel restarts no timed wait, so an untimed call cannot tell if EINTR is due. */
	if (error == EINTR && request->interruptible && request->deadline)
		return EINTR;
	return aqs_os_deadline_passed(request->deadline) ? ETIMEDOUT : 0;
}

static int wait_in_queue(struct waiter *waiter, struct aqs_request *request)
{
	while (!waiter->node && !(waiter->node = aqs_pool_get())) {
		announce(waiter, request->policy->napping_flag);

		int error = aqs_nap(request);

		if (error)
			return give_up(waiter, false) ? 0 : error;
		if (try_once(request, AQS_BUSY, waiter->units, 0))
			return 0;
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
	waiter->units = 0;
	free_node(waiter);
	aqs_os_region_leave(&region);
	return error;
}

/* Lets others go first: a thread that asked to, and a holder that does better alone. */
static void give_way(struct waiter *waiter)
{
	const struct aqs_request *request = waiter->request;
	struct aqs_patience *patience = &waiter->patience;

	while ((peek(request) & AQS_WANTED) && aqs_patience_step_aside(patience))
		continue;
	/* A signaller is not new to the lock, so has no first section to be timed. */
	while (!waiter->signalled && !has_room(request) && aqs_patience_sit_out(patience))
		continue;
	aqs_patience_concede(patience);
}

/* The wait proper. */
static int contend(struct waiter *waiter)
{
	struct aqs_request *request = waiter->request;
	bool fair = aqs_is_fair(request->policy);
	int error = 0;

	/* Threads that polled would be served in no order, so fair ones watch their nodes. */
	aqs_patience_begin(&waiter->patience, request->sync, fair ? NULL : request->turns);
	if (!fair && request->turns)
		give_way(waiter);
	if (fair || !compete(waiter))
		error = block(waiter);
	aqs_patience_end(&waiter->patience, !error);
	return error;
}

int aqs_acquire(struct aqs_request *request)
{
	if (try_once(request, aqs_prior_claims(aqs_is_fair(request->policy)), 0, 0))
		return 0;
	/* A call that may not block is a try, and like one ignores the queue. */
	if (aqs_os_deadline_passed(request->deadline))
		return try_once(request, 0, 0, 0) ? 0 : ETIMEDOUT;

	struct waiter waiter = {.request = request};

	return contend(&waiter);
}

void aqs_acquire_signalled(struct aqs_request *request)
{
	struct waiter waiter = {.request = request, .signalled = true};

	/* No first try: the signaller may be in the middle of a run that is best left unbroken. */
	if (aqs_is_fair(request->policy))
		aqs_acquire(request);
	else
		contend(&waiter);
}

void aqs_acquire_woken(struct aqs_request *request, struct aqs_node *node)
{
	struct waiter waiter = {.request = request, .node = node};

	note_wake_up(&waiter);
	if (!barge(&waiter))
		contend(&waiter);
	free_node(&waiter);
}
