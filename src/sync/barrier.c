/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* barrier.c - see barrier.h. */
#include "sync/barrier.h"

#include <errno.h>
#include <limits.h>

#include "core/acquire.h"
#include "core/condition.h"
#include "core/gate.h"
#include "core/state.h"

#define ARRIVAL  (UINT64_C(1) << AQS_POLICY_SHIFT)
#define ROUND    (UINT64_C(1) << 37)
#define ARRIVALS (ROUND - ARRIVAL)

static const struct aqs_policy policy = {.waiter_bits = ARRIVALS};

struct arrival {
	struct aqs_barrier *barrier;
	uint64_t count;
	uint64_t word; /* as last seen */
	uint64_t round;
};

/* Acquire: pairs with the releases below, and so orders tickets by round. */
static uint64_t look(const struct aqs_barrier *barrier)
{
	return atomic_load_explicit(&barrier->sync.state, memory_order_acquire);
}

static bool is_last(const struct arrival *arrival)
{
	return (aqs_state_decode(&policy, arrival->word) & ARRIVALS) / ARRIVAL + 1 >=
	       arrival->count;
}

/* Fails if the round has ended, or if it is now ours to end. */
static int count_in(void *argument)
{
	struct arrival *arrival = argument;

	/* Release: pairs with the acquire in look(), by the last thread. */
	while (arrival->word / ROUND == arrival->round && !is_last(arrival))
		if (aqs_state_swap(&arrival->barrier->sync, &policy, &arrival->word,
				   aqs_state_decode(&policy, arrival->word) + ARRIVAL,
				   memory_order_release))
			return 0;
	return EAGAIN;
}

static int nothing_to_retake(void *argument)
{
	(void)argument;
	return 0;
}

static bool end_round(struct arrival *arrival)
{
	struct aqs_sync *sync = &arrival->barrier->sync;
	aqs_key key = aqs_condition_key(sync, true);
	/* Later than the ticket of everyone counted, and earlier than any of the next round. */
	uint64_t ticket = aqs_queue_draw_ticket(key);

	/* Release: pairs with the acquire in look(). */
	if (!aqs_state_swap(sync, &policy, &arrival->word, (arrival->round + 1) * ROUND,
			    memory_order_release))
		return false;
	if (aqs_broadcast(key, ticket))
		aqs_gate_open(sync);
	return true;
}

/* A thread with no node has to watch the barrier, and so keeps it from being destroyed. */
static int poll_for_end(struct arrival *arrival, const struct aqs_request *request)
{
	_Atomic uint32_t *pollers = &arrival->barrier->sync.host[2];

	/* Relaxed: published by count_in(). */
	atomic_fetch_add_explicit(pollers, 1, memory_order_relaxed);

	int error = count_in(arrival);

	while (!error && look(arrival->barrier) / ROUND == arrival->round)
		aqs_nap(request);
	/* Release: pairs with the acquire in aqs_barrier_destroy(). */
	atomic_fetch_sub_explicit(pollers, 1, memory_order_release);
	return error;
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
	const struct aqs_request untimed = {0};

	/* Acquire: pairs with the release in poll_for_end(). */
	while (atomic_load_explicit(&barrier->sync.host[2], memory_order_acquire))
		aqs_nap(&untimed);
}

bool aqs_barrier_wait(struct aqs_barrier *barrier)
{
	const struct aqs_request request = {.sync = &barrier->sync, .together = true};
	/* Relaxed: constant since aqs_barrier_init(). */
	struct arrival arrival = {barrier, .count = atomic_load_explicit(&barrier->sync.host[0],
									 memory_order_relaxed)};
	const struct aqs_guard guard = {&arrival, count_in, nothing_to_retake, NULL};

	for (;;) {
		arrival.word = look(barrier);
		arrival.round = arrival.word / ROUND;
		if (is_last(&arrival)) {
			if (end_round(&arrival))
				return true;
			continue;
		}

		int error = aqs_await(&request, &guard);

		if (error == ENOMEM)
			error = poll_for_end(&arrival, &request);
		if (!error)
			return false;
	}
}
