/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* barrier.c - see barrier.h. */
#include "sync/barrier.h"

#include <errno.h>
#include <limits.h>

#define LEAVER  (UINT64_C(1) << AQS_POLICY_SHIFT)
#define WAITER  (UINT64_C(1) << 39)
#define LEAVERS (WAITER - LEAVER)

enum {
	REFUSED,
	PASSED,
	PASSED_LAST
};

static unsigned try_acquire(const struct aqs_sync *sync, uint64_t *state, enum aqs_mode mode)
{
	/* Relaxed: constant since aqs_barrier_init(). */
	uint64_t count = atomic_load_explicit(&sync->host[0], memory_order_relaxed);

	if (mode != AQS_SHARED)
		return REFUSED;
	if (!(*state & LEAVERS)) {
		if (*state / WAITER < count)
			return REFUSED;
		*state += count * LEAVER;
	}
	*state -= LEAVER;
	return *state & LEAVERS ? PASSED : PASSED_LAST;
}

static const struct aqs_policy policy = {
	.try_acquire = try_acquire,
	.waiter_unit = {[AQS_SHARED] = WAITER},
	.waiter_bits = ~(LEAVER - 1),
	.always_fair = true,
};

int aqs_barrier_init(struct aqs_barrier *barrier, unsigned count)
{
	if (count == 0 || count >= INT_MAX)
		return EINVAL;
	*barrier = (struct aqs_barrier){.sync.host = {count}};
	return 0;
}

bool aqs_barrier_wait(struct aqs_barrier *barrier)
{
	struct aqs_request request = {
		.sync = &barrier->sync, .policy = &policy, .mode = AQS_SHARED};

	aqs_acquire(&request);
	return request.result == PASSED_LAST;
}
