/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cond.c - see cond.h. */
#include "sync/cond.h"

#define SIGNAL  (UINT64_C(1) << AQS_POLICY_SHIFT)
#define SIGNALS (AQS_COND_WAITER - SIGNAL)

static uint64_t waiters(uint64_t state)
{
	return state / AQS_COND_WAITER;
}

static uint64_t signals(uint64_t state)
{
	return (state & SIGNALS) / SIGNAL;
}

static unsigned try_acquire(const struct aqs_sync *sync, uint64_t *state, enum aqs_mode mode)
{
	(void)sync;
	if (mode == AQS_EXCLUSIVE)
		return waiters(*state) == 0;
	if (!signals(*state))
		return 0;
	*state -= SIGNAL;
	return 1;
}

static const struct aqs_policy policy = {
	.try_acquire = try_acquire,
	.waiter_unit = {[AQS_SHARED] = AQS_COND_WAITER},
	.waiter_bits = ~(SIGNAL - 1),
	.perishable_bits = SIGNALS,
	.always_fair = true,
};

static int signal_one(uint64_t *state)
{
	if (signals(*state) < waiters(*state))
		*state = (*state + SIGNAL) | AQS_SIGNAL_SHARED;
	return 0;
}

static int signal_all(uint64_t *state)
{
	if (signals(*state) < waiters(*state))
		*state = (*state & ~SIGNALS) | waiters(*state) * SIGNAL | AQS_SIGNAL_SHARED;
	return 0;
}

void aqs_cond_init(struct aqs_cond *cond, clockid_t clock)
{
	*cond = (struct aqs_cond){0};
	cond->clock = clock;
}

void aqs_cond_destroy(struct aqs_cond *cond)
{
	struct aqs_request request = {
		.sync = &cond->sync, .policy = &policy, .mode = AQS_EXCLUSIVE};

	/* Acquire: pairs with the release that was the last waiter's last touch. */
	if (atomic_load_explicit(&cond->sync.state, memory_order_acquire))
		aqs_acquire(&request);
}

void aqs_cond_signal(struct aqs_cond *cond)
{
	if (aqs_cond_has_waiters(cond))
		aqs_release(&cond->sync, &policy, signal_one);
}

void aqs_cond_broadcast(struct aqs_cond *cond)
{
	if (aqs_cond_has_waiters(cond))
		aqs_release(&cond->sync, &policy, signal_all);
}

int aqs_cond_wait(struct aqs_cond *cond, const struct aqs_guard *guard,
		  const struct aqs_deadline *deadline)
{
	const struct aqs_request request = {.sync = &cond->sync,
					    .policy = &policy,
					    .mode = AQS_SHARED,
					    .deadline = deadline,
					    .cancellable = true};

	return aqs_await(&request, guard);
}
