/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* bridge.c - see bridge.h. */
#include "bridge.h"

#include "glibc.h"
#include "loan.h"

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

int bridge_wait(pthread_cond_t *cond, const struct aqs_guard *guard, struct timeout timeout,
		bridge_waiter *wait)
{
	struct crossing crossing = {loan_take(&hidden_mutex), guard};
	struct aqs_region region;

	if (!crossing.hidden)
		return loan_wait_without(guard, timeout);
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
