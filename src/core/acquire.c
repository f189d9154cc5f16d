/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * acquire.c - the one acquire loop.
 *
 *   give way --> compete --> enqueue --> SIGNAL --> look once more --> park
 *                   ^                                                   |
 *                   +---------------------- WOKEN ----------------------+
 *
 * In fair mode nobody competes: a node keeps its place, and only the first tries.
 *
 * A signal handler may jump out of a semaphore's wait at any instruction, and
 * give_up() then runs. So `units` never claims more than the state really holds:
 * a unit left behind costs a look at the queue, and one taken twice a wake-up.
 */
#include "core/acquire.h"

#include <errno.h>

#include "core/queue.h"
#include "core/release.h"
#include "core/state.h"

#define NAP_NS 1000000

struct waiter {
	struct aqs_request *request;
	struct aqs_node *node;
	struct aqs_patience patience;
	unsigned priority;
	uint64_t units;  /* what we have added to the state */
	uint64_t signal; /* the SIGNAL bits that we are on duty to set */
	uint64_t left;   /* the state as we left it by acquiring */
	bool woken;
};

static inline bool run_hook(const struct aqs_request *request, uint64_t *state)
{
	struct aqs_claim *claim = request->claim;

	if (!claim)
		return request->policy->try_acquire(state, request->mode);
	claim->verdict = aqs_demand_apply(claim->demand, state);
	return claim->verdict != EBUSY;
}

/* Acquires, and makes the change by the same write. Fails if any of the `blockers` is set. */
static inline bool try_once(const struct aqs_request *request, uint64_t blockers,
			    const struct aqs_change *change, uint64_t *state)
{
	const struct aqs_policy *policy = request->policy;
	uint64_t word = aqs_state_load(request->sync);

	do {
		*state = aqs_state_decode(policy, word);
		if ((*state & blockers) || !run_hook(request, state))
			return false;
		*state = aqs_state_uncount(policy, *state, change->uncount);
		*state = (*state & ~(AQS_WANTED | change->clear)) | change->set;
		/* Acquire: pairs with the release of whoever made room; see state.h. */
	} while (!aqs_state_swap(request->sync, policy, &word, *state, memory_order_acquire));
	return true;
}

static inline bool try_unless(const struct aqs_request *request, uint64_t blockers)
{
	uint64_t state;

	return try_once(request, blockers, &(struct aqs_change){0}, &state);
}

bool aqs_try_acquire(struct aqs_sync *sync, const struct aqs_policy *policy, enum aqs_mode mode)
{
	return try_unless(&(struct aqs_request){.sync = sync, .policy = policy, .mode = mode}, 0);
}

static uint64_t disown_units(struct waiter *waiter)
{
	uint64_t units = waiter->units;

	waiter->units = 0;
	atomic_signal_fence(memory_order_seq_cst);
	return units;
}

static bool take(struct waiter *waiter, uint64_t clear)
{
	const struct aqs_change change = {
		.uncount = disown_units(waiter), .clear = clear, .set = waiter->signal};

	if (try_once(waiter->request, 0, &change, &waiter->left))
		return true;
	waiter->units = change.uncount;
	return false;
}

static aqs_key key_of(const struct aqs_request *request)
{
	return aqs_lock_key(request->sync, request->policy, request->mode);
}

bool aqs_has_waiter(const struct aqs_sync *sync, const struct aqs_policy *policy,
		    enum aqs_mode mode)
{
	struct aqs_visit visit;
	bool more = aqs_queue_first(&visit, aqs_lock_key(sync, policy, mode));

	while (more && visit.mode != mode)
		more = aqs_queue_next(&visit);
	return more;
}

/* The SIGNAL bits that those who are queued may need. */
static uint64_t signals_due(const struct aqs_request *request)
{
	struct aqs_visit visit;

	if (aqs_queue_first(&visit, aqs_key_of(request->sync, AQS_LOCK_QUEUE)) ||
	    (request->policy->order != AQS_BY_ARRIVAL &&
	     aqs_queue_first(&visit, aqs_key_of(request->sync, AQS_SECOND_QUEUE))))
		return request->policy->modes;
	return 0;
}

/* Sets the flags, and counts this thread among the waiters if it is not yet. */
static void announce(struct waiter *waiter, uint64_t flags)
{
	const struct aqs_request *request = waiter->request;
	uint64_t units = request->policy->waiter_unit[request->mode];
	uint64_t word = aqs_state_load(request->sync);
	uint64_t state;

	/* Release: pairs with the acquire in aqs_change(), and shows it our node. Acquire: if
	 * that came first instead, we see the room that it made and any node that left. */
	do {
		state = aqs_state_decode(request->policy, word);
		/* The count is gone if the object has been initialised again. */
		state = (aqs_state_uncount(request->policy, state, waiter->units) + units) | flags;
	} while (!aqs_state_swap(request->sync, request->policy, &word, state,
				 memory_order_acq_rel));
	waiter->units = units;
}

static void ask_to_go_next(const struct aqs_request *request)
{
	/* Relaxed: the bit is advice, and hands nothing over. */
	atomic_fetch_or_explicit(&request->sync->state, AQS_WANTED, memory_order_relaxed);
}

static bool compete(struct waiter *waiter)
{
	bool polls = waiter->request->turns || waiter->request->policy->barging;

	while (!take(waiter, 0)) {
		if (aqs_patience_is_overtaken(&waiter->patience))
			ask_to_go_next(waiter->request);
		if (!polls || !aqs_patience_wait(&waiter->patience))
			return false;
	}
	return true;
}

static void arm(const struct waiter *waiter)
{
	aqs_node_arm(waiter->node, aqs_queue_draw_ticket(key_of(waiter->request)));
}

static void enqueue(const struct waiter *waiter)
{
	const struct aqs_place place = {.key = key_of(waiter->request),
					.mode = waiter->request->mode,
					.claim = waiter->request->claim,
					.rank = aqs_rank(waiter->priority),
					.in_front = waiter->woken || waiter->request->in_front};

	arm(waiter);
	aqs_queue_add(waiter->node, place);
}

/* For a node that is in no queue. */
static void free_node(struct aqs_node **pointer)
{
	struct aqs_node *node = *pointer;

	if (!node)
		return;
	*pointer = NULL;
	atomic_signal_fence(memory_order_seq_cst);
	aqs_pool_put(node);
}

void aqs_discard_node(struct aqs_node **node)
{
	if (*node)
		aqs_queue_remove(*node);
	free_node(node);
}

/* Ends a wait without acquiring, and passes on any wake-up and any duty that it was given. */
static void give_up(void *argument)
{
	struct waiter *waiter = argument;
	struct aqs_request *request = waiter->request;

	if (waiter->node)
		aqs_node_stop(waiter->node);
	aqs_discard_node(&waiter->node);

	const struct aqs_change change = {
		.uncount = disown_units(waiter), .clear = AQS_WANTED, .set = signals_due(request)};

	aqs_update(request->sync, request->policy, &change);
}

int aqs_nap(const struct aqs_request *request)
{
	const struct aqs_deadline soon = aqs_deadline_at(aqs_os_now() + NAP_NS);
	struct aqs_bell silent = {0};
	int error = request->cancellable ? aqs_os_await_bell(&silent, &soon)
					 : aqs_os_futex_wait(&silent.rung, 0, &soon);

	/* The kernel restarts no timed wait, so an untimed call cannot tell if EINTR is due. */
	if (error == EINTR && request->interruptible && request->deadline)
		return EINTR;
	return aqs_os_deadline_passed(request->deadline) ? ETIMEDOUT : 0;
}

static void note_wake_up(struct waiter *waiter)
{
	aqs_queue_remove(waiter->node);
	waiter->woken = true;
	waiter->signal = signals_due(waiter->request);
}

static int wait_to_compete(struct waiter *waiter, struct aqs_request *request)
{
	for (;;) {
		bool starving = waiter->woken && aqs_patience_is_starving(&waiter->patience);

		enqueue(waiter);
		announce(waiter, aqs_signal_bit(request->mode) | waiter->signal |
					 (starving ? AQS_WANTED : 0));

		/* If there is room after all, the node goes first: a holder must not wait for the
		 * queue. */
		int error = aqs_has_room(request)
				    ? 0
				    : aqs_node_await(waiter->node, request, &waiter->patience);

		if (error)
			return error;
		aqs_node_stop(waiter->node);
		note_wake_up(waiter);
		aqs_patience_renew(&waiter->patience);
		if (compete(waiter))
			return 0;
	}
}

/* The last in the queue clears SIGNAL, and pass_turn() looks again in case it was not. */
static bool take_in_turn(struct waiter *waiter)
{
	struct aqs_visit visit;

	if (!aqs_queue_first(&visit, key_of(waiter->request)))
		return false;
	if (visit.node == waiter->node)
		return take(waiter, aqs_queue_next(&visit) ? 0 : AQS_SIGNALS);
	aqs_wake_overlooked(waiter->request, &visit);
	return false;
}

/* The same for a barging policy; see demand.h. */
static bool take_out_of_turn(struct waiter *waiter)
{
	const struct aqs_request *request = waiter->request;
	struct aqs_visit visit;
	bool alone = aqs_queue_first(&visit, key_of(request)) && !aqs_queue_next(&visit);

	if (take(waiter, alone ? AQS_SIGNALS : 0))
		return true;
	if (waiter->woken)
		aqs_update(request->sync, request->policy, &(struct aqs_change){0});
	return false;
}

static int wait_in_turn(struct waiter *waiter, struct aqs_request *request)
{
	if (!waiter->woken)
		enqueue(waiter);
	for (;;) {
		if (waiter->woken)
			arm(waiter);
		announce(waiter, aqs_signal_bit(request->mode));
		if (request->policy->barging ? take_out_of_turn(waiter) : take_in_turn(waiter))
			return 0;

		int error = aqs_node_await(waiter->node, request, &waiter->patience);

		if (error)
			return error;
		waiter->woken = true;
	}
}

static int wait_in_queue(struct waiter *waiter, struct aqs_request *request)
{
	while (!waiter->node && !(waiter->node = aqs_pool_get())) {
		announce(waiter, 0);

		int error = aqs_nap(request);

		if (error || take(waiter, 0))
			return error;
	}
	return aqs_in_fair_mode() ? wait_in_turn(waiter, request)
				  : wait_to_compete(waiter, request);
}

/* Having acquired from the queue, leaves it and sees to those who are still in it. */
static void pass_turn(struct waiter *waiter)
{
	const struct aqs_request *request = waiter->request;

	if (aqs_in_fair_mode()) {
		aqs_discard_node(&waiter->node);

		const struct aqs_change again = {.set = signals_due(request)};

		if (again.set)
			aqs_update(request->sync, request->policy, &again);
		return;
	}
	free_node(&waiter->node); /* it left before it competed */
	/* Waking us may have cost the releaser its CPU, with others still asleep. */
	if (waiter->signal && !request->policy->counted_bits &&
	    aqs_state_has_room(request->policy, waiter->left, request->mode))
		aqs_wake((struct aqs_opening){request->sync, request->policy, waiter->left},
			 AQS_FAN_OUT);
}

static __attribute__((noinline)) int block(struct waiter *waiter)
{
	struct aqs_request *request = waiter->request;
	bool cancellable = request->cancellable;
	struct aqs_region region;

	aqs_os_region_enter(&region, give_up, waiter);
	request->cancellable |= region.asynchronous;

	int error = wait_in_queue(waiter, request);

	request->cancellable = cancellable;
	if (error)
		give_up(waiter);
	else
		pass_turn(waiter);
	aqs_os_region_leave(&region);
	return error;
}

static bool is_wanted(const struct aqs_request *request)
{
	return aqs_state_load(request->sync) & AQS_WANTED;
}

/* Lets others go first: a thread that asked to, and a holder that does better alone. */
static void give_way(struct waiter *waiter)
{
	const struct aqs_request *request = waiter->request;
	struct aqs_patience *patience = &waiter->patience;

	aqs_patience_stand_back(patience, request);
	while (is_wanted(request) && aqs_has_room(request) && aqs_patience_step_aside(patience))
		continue;
}

/* What waits are learnt by. A latch or a future is used once, but its hook comes again. */
static const void *kind_of(const struct aqs_request *request)
{
	return request->claim && !request->turns ? (const void *)request->claim->demand.hook
						 : request->sync;
}

/* The wait proper. */
static int contend(struct waiter *waiter)
{
	struct aqs_request *request = waiter->request;
	/* A transferred node is queued already, and has to leave by the queue's rules. */
	bool fair = aqs_in_fair_mode() && (!request->policy->barging || waiter->node);
	int error = 0;

	waiter->priority = aqs_os_priority();
	/* Threads that polled would be served in no order, so fair ones watch their nodes. */
	aqs_patience_begin(&waiter->patience, kind_of(request), fair ? NULL : request->turns,
			   waiter->priority);
	if (!fair && request->turns)
		give_way(waiter);
	if (fair || !compete(waiter))
		error = block(waiter);
	aqs_patience_end(&waiter->patience, !error);
	return error;
}

int aqs_acquire(struct aqs_request *request)
{
	if (try_unless(request, aqs_prior_claims(aqs_in_fair_mode() && !request->policy->barging)))
		return 0;
	/* A call that may not block is a try, and like one ignores the queue. */
	if (aqs_os_deadline_passed(request->deadline))
		return try_unless(request, 0) ? 0 : ETIMEDOUT;

	struct waiter waiter = {.request = request};

	return contend(&waiter);
}

void aqs_acquire_signalled(struct aqs_request *request)
{
	struct waiter waiter = {.request = request};

	/* No first try: the signaller may be in the middle of a run that is best left unbroken. */
	if (aqs_in_fair_mode())
		aqs_acquire(request);
	else
		contend(&waiter);
}

void aqs_acquire_transferred(struct aqs_request *request, struct aqs_node *node)
{
	struct waiter waiter = {.request = request, .node = node, .woken = true};

	/* Ours was a wake-up apart, so the duty went to another: we need not look at the queue. */
	if (!aqs_in_fair_mode())
		aqs_queue_remove(node);
	if (aqs_in_fair_mode() || !take(&waiter, 0))
		contend(&waiter);
	free_node(&waiter.node);
}
