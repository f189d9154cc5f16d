/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * call.c - see call.h.
 *
 * A call is contended if a first attempt, which does not wait, finds the object taken. That works
 * alike for the core and for glibc, and leaves the clock unread when there is no wait.
 */
#include "observe/call.h"

#include "stats/process.h"

struct observed_wait observe_wait_begin(const struct stats_object *object)
{
	return (struct observed_wait){stats_wait_begin(object), aqs_self.parks, aqs_self.transfers};
}

void observe_wait_end(const struct observed_wait *observed, int error)
{
	const struct stats_outcome outcome = {
		.parks = aqs_self.parks - observed->parks,
		.transfers = aqs_self.transfers - observed->transfers,
		.timed_out = error == ETIMEDOUT,
	};

	if (observe_acquired(error) || error == ETIMEDOUT || error == EINTR)
		stats_wait_end(&observed->wait, &outcome);
}

void observe_wait_count(const struct observed_wait *observed)
{
	if (stats_wait_is_recorded(&observed->wait))
		stats_lock_count(observed->wait.number);
}

void observe_count_slow(const void *address, enum stats_kind kind, _Atomic uint8_t *mark,
			bool timed)
{
	const struct stats_object object = {address, kind, mark};

	if (!stats_open())
		return;

	uint32_t number = stats_lock_find(&object, STATS_COMMON_ROOM);
	if (stats_hold_is_due(stats_lock_count(number)) && timed && number != 0)
		stats_hold_begin(address, number);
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

int observe_acquire(const struct acquirer *how, const struct stats_object *object,
		    struct timeout timeout)
{
	void *address = (void *)object->address;

	/* The kinds differ on whether a bad limit matters when there is no need to wait. */
	if (!is_valid(timeout))
		return how->acquire(address, timeout);

	int error = attempt(how, address);
	if (error != EBUSY)
		return error;

	struct observed_wait wait = observe_wait_begin(object);
	error = how->acquire(address, timeout);
	observe_wait_end(&wait, error);
	return error;
}
