/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sync.c - aqs_sync_* of aqs.h, on the protocol of core/demand.h. */
#include "core/release.h"
#include "core/state.h"
#include "libaqs/object.h"

_Static_assert(sizeof(struct aqs_object) <= sizeof(aqs_sync_t), "the public size is fixed");
_Static_assert(AQS_STATE_MAX == AQS_VALUE_MAX, "and so is the range of a state");

/* A program under ThreadSanitizer cannot see our atomics, so it is told what they order. */
extern void __tsan_acquire(void *address) __attribute__((weak));
extern void __tsan_release(void *address) __attribute__((weak));

static void tell_sanitizer(void (*of)(void *), struct aqs_object *object)
{
	if (caa_unlikely(of))
		of(object);
}

static bool may_have_room(uint64_t *state, enum aqs_mode mode)
{
	(void)state;
	(void)mode;
	return true;
}

/* To the core, every waiter is exclusive: the mode only picks its hook. */
#define BY_DEMAND .try_acquire = may_have_room, .modes = AQS_SIGNAL_EXCLUSIVE, .by_demand = true

static const struct aqs_policy fair_policy = {BY_DEMAND};
static const struct aqs_policy barging_policy = {BY_DEMAND, .barging = true};

/* Acquire: pairs with the release in commit(). A hook may decide on this alone. */
static uint64_t look(const struct aqs_object *object)
{
	return atomic_load_explicit(&object->core.state, memory_order_acquire);
}

static void search_from(struct aqs_object *object, const struct aqs_policy *policy, uint64_t state)
{
	if (caa_unlikely(state & AQS_SIGNALS))
		aqs_wake((struct aqs_opening){&object->core, policy, state}, AQS_ALL);
}

void aqs_object_search(struct aqs_object *object)
{
	search_from(object, object->policy, look(object));
}

/* Replaces *seen, or brings it up to date. Once that has succeeded, the object may be gone. */
static inline bool commit(struct aqs_object *object, uint64_t *seen, uint64_t state)
{
	const struct aqs_policy *policy = object->policy;

	tell_sanitizer(__tsan_release, object);
	/* Release: pairs with look() and the core's acquires. Acquire: as look(); and pairs with
	 * the release in announce(), so that we find the node. */
	if (!atomic_compare_exchange_weak_explicit(&object->core.state, seen, state,
						   memory_order_acq_rel, memory_order_acquire))
		return false;
	search_from(object, policy, state);
	return true;
}

/* Returns EBUSY if the hook does, or would have succeeded but for one of the `blockers`. */
static inline int try_acquire(struct aqs_object *object, struct aqs_demand demand, bool shared,
			      uint64_t blockers)
{
	uint64_t seen = look(object);
	uint64_t state;
	int verdict;

	do {
		state = seen & ~AQS_WANTED;
		verdict = aqs_demand_apply(demand, &state);
		if (!verdict && (seen & blockers))
			return EBUSY;
		/* Passing an open latch writes nothing. */
	} while (!verdict && state != seen && !commit(object, &seen, state));
	if (!verdict && !shared)
		aqs_count_turn(&object->turns);
	tell_sanitizer(__tsan_acquire, object);
	return verdict;
}

struct aqs_request aqs_object_request(struct aqs_object *object, struct aqs_claim *claim,
				      bool shared)
{
	uint64_t argument = claim->demand.argument;
	uint64_t ours = argument << 2 | (shared ? 3U : 1U);
	/* Relaxed: `usual` is written once, and announce() publishes MIXED with our node. */
	uint64_t usual = atomic_load_explicit(&object->usual, memory_order_relaxed);

	if (!usual &&
	    atomic_compare_exchange_strong_explicit(&object->usual, &usual, ours,
						    memory_order_relaxed, memory_order_relaxed))
		usual = ours;
	if ((usual != ours || argument >> 62) && !(aqs_state_load(&object->core) & AQS_MIXED))
		atomic_fetch_or_explicit(&object->core.state, AQS_MIXED, memory_order_relaxed);
	return (struct aqs_request){.sync = &object->core,
				    .policy = object->policy,
				    .turns = shared ? NULL : &object->turns,
				    .claim = claim};
}

int aqs_object_settle(const struct aqs_request *request)
{
	struct aqs_object *object = (struct aqs_object *)request->sync;

	if (request->turns && !request->claim->verdict)
		aqs_count_turn(&object->turns);
	/* The core searches only for a thread that leaves the queue, and we may not have joined. */
	aqs_object_search(object);
	tell_sanitizer(__tsan_acquire, object);
	return request->claim->verdict;
}

/*
 * Hooks that were last seen to let any number through, as a latch's does. Their waiters
 * sleep at a gate, and are woken by one system call. Relaxed: a wrong guess costs only time.
 */
#define SLUICE_BITS 6
static aqs_demand_hook *_Atomic sluices[1 << SLUICE_BITS];

static aqs_demand_hook *_Atomic *sluice_of(struct aqs_demand demand)
{
	return &sluices[aqs_hash((uintptr_t)demand.hook, SLUICE_BITS)];
}

static bool is_sluice(struct aqs_demand demand)
{
	return atomic_load_explicit(sluice_of(demand), memory_order_relaxed) == demand.hook;
}

static void learn_if_sluice(struct aqs_demand demand, uint64_t state)
{
	uint64_t after = state;
	bool sluice = aqs_demand_apply(demand, &after) != EBUSY && after == state;

	if (sluice != is_sluice(demand))
		atomic_store_explicit(sluice_of(demand), sluice ? demand.hook : NULL,
				      memory_order_relaxed);
}

static __attribute__((noinline)) int acquire_slow(struct aqs_object *object,
						  struct aqs_demand demand, int flags,
						  const struct aqs_deadline *deadline)
{
	struct aqs_claim claim = {.demand = demand};
	struct aqs_request request = aqs_object_request(object, &claim, flags & AQS_MODE_SHARED);

	request.deadline = deadline;
	request.cancellable = flags & AQS_CANCELLABLE;
	request.together = !request.cancellable && object->policy->barging && is_sluice(demand) &&
			   !(aqs_state_load(&object->core) & AQS_MIXED);

	int error = aqs_acquire(&request);

	if (error)
		return error;
	learn_if_sluice(demand, aqs_state_load(&object->core));
	return aqs_object_settle(&request);
}

static inline int acquire(aqs_sync_t *sync, uint64_t arg, int flags, bool wait,
			  const struct aqs_deadline *deadline)
{
	struct aqs_object *object = aqs_object_of(sync);
	bool shared = flags & AQS_MODE_SHARED;

	if (!object || (flags & ~(AQS_MODE_SHARED | (wait ? AQS_CANCELLABLE : 0))))
		return EINVAL;

	const struct aqs_demand demand = {
		shared ? object->hooks.try_acquire_shared : object->hooks.try_acquire, arg};

	if (!demand.hook)
		return ENOTSUP;
	if (flags & AQS_CANCELLABLE)
		pthread_testcancel();

	int verdict = try_acquire(object, demand, shared,
				  wait ? aqs_prior_claims(!object->policy->barging) : 0);

	return verdict == EBUSY && wait ? acquire_slow(object, demand, flags, deadline) : verdict;
}

int aqs_sync_acquire(aqs_sync_t *sync, uint64_t arg, int flags)
{
	return acquire(sync, arg, flags, true, NULL);
}

int aqs_sync_try_acquire(aqs_sync_t *sync, uint64_t arg, int flags)
{
	return acquire(sync, arg, flags, false, NULL);
}

int aqs_sync_timed_acquire(aqs_sync_t *sync, uint64_t arg, int flags, clockid_t clock,
			   const struct timespec *deadline)
{
	if (!deadline)
		return EINVAL;

	const struct aqs_deadline until = {clock, *deadline};

	return aqs_deadline_valid(&until) ? acquire(sync, arg, flags, true, &until) : EINVAL;
}

int aqs_sync_release(aqs_sync_t *sync, uint64_t arg, int flags)
{
	struct aqs_object *object = aqs_object_of(sync);

	if (!object || (flags & ~AQS_MODE_SHARED))
		return EINVAL;

	const struct aqs_demand demand = {
		flags ? object->hooks.try_release_shared : object->hooks.try_release, arg};

	if (!demand.hook)
		return ENOTSUP;

	uint64_t seen = look(object);
	uint64_t state;
	int verdict;

	do {
		state = seen;
		verdict = aqs_demand_apply(demand, &state);
	} while (!verdict && !commit(object, &seen, state));
	tell_sanitizer(__tsan_acquire, object);
	return verdict;
}

uint64_t aqs_sync_state(const aqs_sync_t *sync)
{
	struct aqs_object *object = aqs_object_of(sync);

	if (!object)
		return UINT64_MAX;

	uint64_t state = look(object);

	tell_sanitizer(__tsan_acquire, object);
	return state >> AQS_VALUE_SHIFT;
}

int aqs_sync_compare_and_set(aqs_sync_t *sync, uint64_t *expected, uint64_t desired)
{
	struct aqs_object *object = aqs_object_of(sync);

	if (!object || !expected)
		return EINVAL;
	if (desired > AQS_STATE_MAX)
		return EOVERFLOW;

	const uint64_t wanted = *expected;
	uint64_t seen = look(object);

	while (seen >> AQS_VALUE_SHIFT == wanted &&
	       !commit(object, &seen, aqs_with_value(seen, desired)))
		continue;
	tell_sanitizer(__tsan_acquire, object);
	if (seen >> AQS_VALUE_SHIFT == wanted)
		return 0;
	*expected = seen >> AQS_VALUE_SHIFT;
	return EAGAIN;
}

int aqs_sync_init(aqs_sync_t *sync, const struct aqs_hooks *hooks, uint64_t state, int flags)
{
	if (!sync || !hooks || !(hooks->try_acquire || hooks->try_acquire_shared) ||
	    (flags & ~AQS_FAIR))
		return EINVAL;
	if (state > AQS_STATE_MAX)
		return EOVERFLOW;
	/* The queue is found by the address, so this reads nothing of the object. */
	if (aqs_count_queued(aqs_key_of(sync, AQS_LOCK_QUEUE), 0, 1))
		return EBUSY;
	aqs_library_start();
	*(struct aqs_object *)sync =
		(struct aqs_object){.core.state = aqs_with_value(0, state),
				    .seal = aqs_seal(sync, AQS_LOCK_QUEUE),
				    .policy = flags & AQS_FAIR ? &fair_policy : &barging_policy,
				    .hooks = *hooks};
	return 0;
}

int aqs_sync_destroy(aqs_sync_t *sync)
{
	struct aqs_object *object = aqs_object_of(sync);

	if (!object)
		return EINVAL;
	/* Relaxed: a correct program has learnt by other means that its waiters have returned. */
	if (atomic_load_explicit(&object->awaiting, memory_order_relaxed) ||
	    aqs_sync_has_queued(sync))
		return EBUSY;
	object->seal = 0;
	return 0;
}

size_t aqs_count_queued(aqs_key key, uint64_t unless, size_t most)
{
	struct aqs_visit visit;
	size_t count = 0;

	if (!aqs_queue_may_have_nodes(key))
		return 0;
	for (bool more = aqs_queue_first(&visit, key); more; more = aqs_queue_next(&visit)) {
		/* A visit goes back to the first whenever the queue changes. */
		if (visit.node == visit.first)
			count = 0;
		if (!(visit.status & unless) && ++count == most)
			break;
	}
	return visit.first ? count : 0;
}

bool aqs_sync_has_queued(const aqs_sync_t *sync)
{
	return aqs_count_queued(aqs_key_of(sync, AQS_LOCK_QUEUE), 0, 1);
}

size_t aqs_sync_queue_length(const aqs_sync_t *sync)
{
	return aqs_count_queued(aqs_key_of(sync, AQS_LOCK_QUEUE), 0, SIZE_MAX);
}
