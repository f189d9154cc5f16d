/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* barrier.c - see barrier.h. */
#include "sync/barrier.h"

#include <errno.h>
#include <limits.h>

#include "core/acquire.h"
#include "core/state.h"

#define NAPPED  UINT64_C(1)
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
	.napping_flag = NAPPED,
	.always_fair = true,
	.releases_together = true,
};

/*
 * A thread that could get no node is not granted its place in a round: it finds
 * it by polling. Until it has, nobody may join the next round or free the barrier.
 */
static void wait_for_nappers(struct aqs_barrier *barrier)
{
	const struct aqs_request untimed = {0};

	for (;;) {
		/* Acquire: pairs with the releases in core/state.h. */
		uint64_t word = atomic_load_explicit(&barrier->sync.state, memory_order_acquire);

		if (!(word & NAPPED) || !(aqs_state_decode(&policy, word) & (LEAVERS | AQS_BUSY)))
			return;
		aqs_nap(&untimed);
	}
}

int aqs_barrier_init(struct aqs_barrier *barrier, unsigned count)
{
	if (count == 0 || count >= INT_MAX)
		return EINVAL;
	*barrier = (struct aqs_barrier){.sync.host = {count}};
	return 0;
}

void aqs_barrier_destroy(struct aqs_barrier *barrier)
{
	wait_for_nappers(barrier);
}

bool aqs_barrier_wait(struct aqs_barrier *barrier)
{
	struct aqs_request request = {
		.sync = &barrier->sync, .policy = &policy, .mode = AQS_SHARED};

	wait_for_nappers(barrier);
	aqs_acquire(&request);
	return request.result == PASSED_LAST;
}
