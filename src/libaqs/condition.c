/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* condition.c - aqs_condition_* of aqs.h. Every signal is a transfer, in order of arrival. */
#include "core/condition.h"

#include "libaqs/object.h"

#define SIGNALLED (AQS_WOKEN | AQS_PINNED)

struct condition {
	uintptr_t seal;
	aqs_sync_t *sync;
};

_Static_assert(sizeof(struct condition) <= sizeof(aqs_condition_t), "the public size is fixed");

/* One wait's hold on the synchronizer. */
struct hold {
	aqs_sync_t *sync;
	struct aqs_object *object;
	struct aqs_claim claim;
	struct aqs_request reacquire;
	bool let_go;
};

static aqs_key key_of(const aqs_condition_t *condition)
{
	return aqs_key_of(condition, AQS_CONDITION_QUEUE);
}

/* NULL if it is not initialised. */
static aqs_sync_t *sync_of(const aqs_condition_t *condition)
{
	const struct condition *inside = (const struct condition *)condition;

	return inside && inside->seal == aqs_seal(inside, AQS_CONDITION_QUEUE) ? inside->sync
									       : NULL;
}

int aqs_condition_init(aqs_condition_t *condition, aqs_sync_t *sync)
{
	const struct aqs_object *object = aqs_object_of(sync);

	if (!condition || !object)
		return EINVAL;
	if (!object->hooks.try_acquire || !object->hooks.try_release)
		return ENOTSUP;
	if (aqs_condition_has_queued(condition))
		return EBUSY;
	*(struct condition *)condition =
		(struct condition){aqs_seal(condition, AQS_CONDITION_QUEUE), sync};
	return 0;
}

int aqs_condition_destroy(aqs_condition_t *condition)
{
	if (!sync_of(condition))
		return EINVAL;
	if (aqs_condition_has_queued(condition))
		return EBUSY;
	((struct condition *)condition)->seal = 0;
	return 0;
}

static int let_go(void *argument)
{
	struct hold *hold = argument;
	int error = aqs_sync_release(hold->sync, hold->claim.demand.argument, AQS_MODE_EXCLUSIVE);

	hold->let_go = !error;
	return error;
}

static int retaken(void *argument)
{
	struct hold *hold = argument;

	atomic_fetch_sub_explicit(&hold->object->awaiting, 1, memory_order_relaxed);
	return aqs_object_settle(&hold->reacquire);
}

static int await(aqs_condition_t *condition, uint64_t arg, int flags,
		 const struct aqs_deadline *deadline)
{
	struct hold hold = {.sync = sync_of(condition)};

	hold.object = aqs_object_of(hold.sync);
	if (!hold.object || (flags & ~AQS_CANCELLABLE) || !aqs_deadline_valid(deadline))
		return EINVAL;
	if (flags & AQS_CANCELLABLE)
		pthread_testcancel();
	hold.claim.demand = (struct aqs_demand){hold.object->hooks.try_acquire, arg};
	if (!hold.claim.demand.hook)
		return ENOTSUP;
	hold.reacquire = aqs_object_request(hold.object, &hold.claim, false);

	/* The core takes a condition's address for a key, and reads nothing there. */
	const struct aqs_request request = {.sync = (struct aqs_sync *)condition,
					    .deadline = deadline,
					    .cancellable = flags & AQS_CANCELLABLE};
	const struct aqs_guard guard = {&hold, let_go, retaken, &hold.reacquire};

	/* Relaxed, as are the subtractions: see aqs_sync_destroy(). */
	atomic_fetch_add_explicit(&hold.object->awaiting, 1, memory_order_relaxed);

	int error = aqs_await(&request, &guard);

	if (!hold.let_go) {
		atomic_fetch_sub_explicit(&hold.object->awaiting, 1, memory_order_relaxed);
		/* Our node may have been transferred, and have taken a wake-up with it. */
		aqs_object_search(hold.object);
	}
	return error;
}

int aqs_condition_wait(aqs_condition_t *condition, uint64_t arg, int flags)
{
	return await(condition, arg, flags, NULL);
}

int aqs_condition_timed_wait(aqs_condition_t *condition, uint64_t arg, int flags, clockid_t clock,
			     const struct timespec *deadline)
{
	if (!deadline)
		return EINVAL;
	return await(condition, arg, flags, &(struct aqs_deadline){clock, *deadline});
}

int aqs_condition_signal(aqs_condition_t *condition)
{
	if (!sync_of(condition))
		return EINVAL;
	if (aqs_queue_may_have_nodes(key_of(condition)))
		aqs_signal(key_of(condition));
	return 0;
}

int aqs_condition_broadcast(aqs_condition_t *condition)
{
	if (!sync_of(condition))
		return EINVAL;
	if (aqs_queue_may_have_nodes(key_of(condition)))
		aqs_broadcast(key_of(condition));
	return 0;
}

bool aqs_condition_has_queued(const aqs_condition_t *condition)
{
	return aqs_count_queued(key_of(condition), SIGNALLED, 1);
}

size_t aqs_condition_queue_length(const aqs_condition_t *condition)
{
	return aqs_count_queued(key_of(condition), SIGNALLED, SIZE_MAX);
}
