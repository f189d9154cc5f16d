/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* barrier.c - see barrier.h. */
#include "sync/barrier.h"

#include <errno.h>
#include <limits.h>

#include "core/condition.h"
#include "core/gate.h"
#include "core/state.h"

#define ARRIVAL  (UINT64_C(1) << AQS_POLICY_SHIFT)
#define ROUND    (UINT64_C(1) << 37)
#define ARRIVALS (ROUND - ARRIVAL)

/* Beside the count of watchers. */
#define DESTROYING 1U
#define WATCHER    2U

static const struct aqs_policy policy = {.waiter_bits = ARRIVALS};

struct watcher {
	struct aqs_barrier *barrier;
	uint64_t round;
};

/* Acquire: pairs with the release in arrive(). */
static uint64_t look(const struct aqs_barrier *barrier)
{
	return atomic_load_explicit(&barrier->sync.state, memory_order_acquire);
}

/* The thread's last touch of the barrier. */
static void stop_watching(struct aqs_barrier *barrier)
{
	/* Release: pairs with the acquires in aqs_barrier_destroy(). */
	if (atomic_fetch_sub_explicit(&barrier->watchers, WATCHER, memory_order_release) ==
	    (WATCHER | DESTROYING))
		aqs_os_futex_wake(&barrier->watchers);
}

/* Counts the thread in, and returns the state that it found. */
static uint64_t arrive(struct aqs_barrier *barrier, bool *last)
{
	uint64_t count = barrier->count;
	uint64_t word = aqs_state_load(&barrier->sync);
	uint64_t state;

	/* Release and acquire: pair with each other's, with look(), and with ask_to_be_woken(). */
	do {
		state = aqs_state_decode(&policy, word);
		*last = (state & ARRIVALS) / ARRIVAL + 1 >= count;
	} while (!aqs_state_swap(&barrier->sync, &policy, &word,
				 *last ? (state / ROUND + 1) * ROUND : state + ARRIVAL,
				 memory_order_acq_rel));
	return state;
}

/* Runs once the thread is queued. Fails if its round has ended. */
static int ask_to_be_woken(void *argument)
{
	const struct watcher *watcher = argument;
	struct aqs_sync *sync = &watcher->barrier->sync;
	uint64_t word = aqs_state_load(sync);

	/* Release: pairs with the acquire in arrive(), and shows the last thread our node. */
	while (word / ROUND == watcher->round)
		if (atomic_compare_exchange_weak_explicit(
			    &sync->state, &word, word | AQS_SIGNAL_SHARED, memory_order_release,
			    memory_order_relaxed))
			return 0;
	return EAGAIN;
}

static int nothing_to_retake(void *argument)
{
	(void)argument;
	return 0;
}

static bool has_ended(const struct watcher *watcher)
{
	return look(watcher->barrier) / ROUND != watcher->round;
}

static void await_end(struct watcher *watcher)
{
	const struct aqs_request request = {.sync = &watcher->barrier->sync, .together = true};
	const struct aqs_guard guard = {watcher, ask_to_be_woken, nothing_to_retake, NULL};
	struct aqs_patience patience;

	aqs_patience_begin(&patience, request.sync, NULL, aqs_os_priority());
	while (!has_ended(watcher))
		if (!aqs_patience_wait(&patience))
			aqs_await(&request, &guard);
	aqs_patience_end(&patience, true);
}

int aqs_barrier_init(struct aqs_barrier *barrier, unsigned count)
{
	if (count == 0 || count >= INT_MAX)
		return EINVAL;
	*barrier = (struct aqs_barrier){.count = count};
	return 0;
}

void aqs_barrier_destroy(struct aqs_barrier *barrier)
{
	uint32_t watchers;

	/* Acquire: pairs with the release in stop_watching(). */
	while ((watchers = atomic_fetch_or_explicit(&barrier->watchers, DESTROYING,
						    memory_order_acquire)) >= WATCHER)
		aqs_os_futex_wait(&barrier->watchers, watchers | DESTROYING, NULL);
}

bool aqs_barrier_wait(struct aqs_barrier *barrier)
{
	const struct aqs_sync *sync = &barrier->sync;
	aqs_key key = aqs_condition_key(sync, true);
	bool last;

	/* Relaxed: published by arrive(). */
	atomic_fetch_add_explicit(&barrier->watchers, WATCHER, memory_order_relaxed);

	uint64_t state = arrive(barrier, &last);

	if (!last)
		await_end(&(struct watcher){barrier, state / ROUND});
	stop_watching(barrier);
	if (last && (state & AQS_SIGNAL_SHARED)) {
		aqs_broadcast(key);
		aqs_gate_open(sync);
	}
	return last;
}
