/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* bridge.c - see bridge.h. */
#include "route/bridge.h"

#include "core/acquire.h"
#include "glibc/functions.h"
#include "glibc/layout.h"
#include "route/loan.h"

_Static_assert(sizeof(pthread_mutex_t) <= LOAN_SIZE, "a mutex fits a loan");

/* A loan, so that a forked child never inherits it locked. */
static _Atomic aqs_ref hidden_mutex;

struct crossing {
	pthread_mutex_t *hidden;
	const struct aqs_guard *guard;
};

static void cross_back(void *argument)
{
	const struct crossing *crossing = argument;

	GLIBC(pthread_mutex_unlock)(crossing->hidden);
	crossing->guard->relock(crossing->guard->lock);
}

/* Sets up a condition of glibc's, to see in which of the two places it keeps its flags. */
static clockid_t clock_of(const pthread_cond_t *cond)
{
	pthread_condattr_t attributes;
	pthread_cond_t sample = {0};

	pthread_condattr_init(&attributes);
	pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
	GLIBC(pthread_cond_init)(&sample, &attributes);

	size_t flags = layout_word(&sample, COND_FLAGS_NEW) ? COND_FLAGS_NEW : COND_FLAGS_OLD;

	return layout_word(cond, flags) & layout_word(&sample, flags) ? CLOCK_MONOTONIC
								      : CLOCK_REALTIME;
}

/* With no memory for the hidden mutex: lets go for a moment, and wakes spuriously. */
static __attribute__((cold)) int wait_without_bridge(const pthread_cond_t *cond,
						     const struct aqs_guard *guard,
						     struct timeout timeout)
{
	if (timeout.form == TIMEOUT_TIMED)
		timeout.clock = clock_of(cond);

	struct aqs_deadline storage;
	const struct aqs_request request = {.deadline = timeout_deadline(timeout, &storage)};

	pthread_testcancel();

	int error = guard->unlock(guard->lock);

	if (error)
		return error;
	error = aqs_nap(&request);
	guard->relock(guard->lock);
	return error;
}

int bridge_wait(pthread_cond_t *cond, const struct aqs_guard *guard, struct timeout timeout,
		bridge_waiter *wait)
{
	struct crossing crossing = {loan_take(&hidden_mutex), guard};
	struct aqs_region region;

	if (!crossing.hidden)
		return wait_without_bridge(cond, guard, timeout);
	GLIBC(pthread_mutex_lock)(crossing.hidden);

	int error = guard->unlock(guard->lock);

	if (error) {
		GLIBC(pthread_mutex_unlock)(crossing.hidden);
		return error;
	}
	/* On cancellation glibc retakes the hidden mutex first; we then swap back. */
	aqs_os_region_enter(&region, cross_back, &crossing);
	error = wait(cond, crossing.hidden, timeout);
	aqs_os_region_leave(&region);
	cross_back(&crossing);
	return error;
}

void bridge_let_waiters_in(void)
{
	pthread_mutex_t *hidden = loan_find(&hidden_mutex);

	if (hidden) {
		GLIBC(pthread_mutex_lock)(hidden);
		GLIBC(pthread_mutex_unlock)(hidden);
	}
}
