/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * call.c - see call.h.
 *
 * A call is contended if a first attempt, which does not wait, finds the object taken. That works
 * alike for the core and for glibc, and leaves the clock unread when there is no wait.
 */
#include "observe/call.h"

#include "stats/process.h"
#include "stats/turns.h"

/* As in core/cancel.c: the one kind of clean-up that both cancellation and longjmp() run. */
extern void _pthread_cleanup_push(struct _pthread_cleanup_buffer *buffer, void (*routine)(void *),
				  void *argument);
extern void _pthread_cleanup_pop(struct _pthread_cleanup_buffer *buffer, int execute);

static void abandon(void *wait)
{
	stats_wait_abandon(wait);
}

void observe_wait_begin(struct observed_wait *observed, const struct stats_wish *wish)
{
	observed->parks = aqs_self.parks;
	observed->transfers = aqs_self.transfers;
	stats_wait_begin(&observed->wait, wish);
	_pthread_cleanup_push(&observed->cleanup, abandon, &observed->wait);
}

void observe_wait_end(struct observed_wait *observed, int error)
{
	const struct stats_outcome outcome = {
		.parks = aqs_self.parks - observed->parks,
		.transfers = aqs_self.transfers - observed->transfers,
		.timed_out = error == ETIMEDOUT,
	};

	_pthread_cleanup_pop(&observed->cleanup, 0);
	if (observe_acquired(error) || error == ETIMEDOUT || error == EINTR)
		stats_wait_end(&observed->wait, &outcome);
	else
		stats_wait_abandon(&observed->wait);
}

void observe_wait_count(const struct observed_wait *observed)
{
	if (stats_wait_is_recorded(&observed->wait))
		stats_lock_count(observed->wait.number);
}

int observe_made(struct stats_object object, enum stats_origin_flag flags, int error)
{
	if (!stats_kind_is_lock(object.kind))
		stats_turn_forget(object.address);
	if (!error && stats_open())
		stats_lock_made(&object, flags);
	return error;
}

void observe_take_slow(const void *address, enum stats_kind kind, _Atomic uint8_t *mark,
		       enum observed_hold hold, struct stats_caller caller)
{
	const struct stats_object object = {address, kind, mark};

	if (!stats_open())
		return;

	struct stats_thread *thread = stats_thread_self();
	bool due = stats_hold_is_due(stats_lock_count(stats_lock_find(&object, STATS_COMMON_ROOM)));
	uint64_t lock = (uintptr_t)address | (due ? STATS_HELD_SAMPLE | STATS_HELD_DATED : 0);

	/* A reader that comes while somebody waits is to blame only from now on. */
	if (hold == HOLD_SHARED)
		lock |= STATS_HELD_SHARED | (stats_want_of(address) ? STATS_HELD_DATED : 0);
	if (thread && hold != HOLD_AGAIN)
		stats_hold_begin(thread, lock, stats_calls_of(caller));
}

bool observe_give(const void *address, enum stats_kind kind, struct stats_holder *debt)
{
	struct stats_held *held = stats_thread_is_listed(stats_memory)
					  ? stats_hold_find(stats_self.thread, address)
					  : NULL;

	if (!held)
		return false;
	if (stats_want_of(address))
		stats_debt_collect(debt, address, held);
	stats_hold_end(stats_self.thread, held, kind);
	return true;
}

void observe_give_for_another(const void *address, struct stats_holder *debt)
{
	struct stats_held *held = stats_is_open() ? stats_hold_elsewhere(address) : NULL;

	if (held && debt && stats_want_of(address))
		stats_debt_collect(debt, address, held);
	if (held)
		stats_hold_strike(held, address);
}

static bool is_valid(struct timeout timeout)
{
	return !timeout.at ||
	       aqs_deadline_valid(&(struct aqs_deadline){timeout.clock, *timeout.at});
}

static int attempt(const struct acquirer *how, void *object)
{
	/* A try passes those who come first, which a blocking call must not. */
	return how->must_give_way(object) ? EBUSY : how->try_now(object);
}

int observe_acquire(const struct acquirer *how, struct stats_wish *wish, struct timeout timeout)
{
	void *address = (void *)wish->object.address;

	/* The kinds differ on whether a bad limit matters when there is no need to wait. */
	if (!is_valid(timeout))
		return how->acquire(address, timeout);

	int error = attempt(how, address);
	if (error != EBUSY)
		return error;

	struct observed_wait wait;

	wish->flags |= timeout.at ? STATS_WAIT_TIMED : 0;
	if (how->prepare)
		how->prepare(wish);
	observe_wait_begin(&wait, wish);
	error = how->acquire(address, timeout);
	observe_wait_end(&wait, error);
	return error;
}
