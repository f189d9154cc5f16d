/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cond.c - the condition part of route.h, for all four pairings of ours and glibc's. */
#include <errno.h>
#include <string.h>

#include "glibc/functions.h"
#include "route/bridge.h"
#include "route/route.h"

static bool is_ours(pthread_cond_t *cond)
{
	return settings_take(FAMILY_COND) && cond_is_private(cond);
}

int route_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attributes)
{
	int shared = PTHREAD_PROCESS_PRIVATE;
	clockid_t clock = CLOCK_REALTIME;

	if (attributes) {
		pthread_condattr_getpshared(attributes, &shared);
		pthread_condattr_getclock(attributes, &clock);
	}
	if (!settings_take(FAMILY_COND) || shared != PTHREAD_PROCESS_PRIVATE)
		return GLIBC(pthread_cond_init)(cond, attributes);
	memset(cond, 0, sizeof(pthread_cond_t));
	aqs_cond_init(as_cond(cond), clock);
	return 0;
}

int route_cond_destroy(pthread_cond_t *cond)
{
	if (!is_ours(cond))
		return GLIBC(pthread_cond_destroy)(cond);
	aqs_cond_destroy(as_cond(cond));
	return 0;
}

static int wait_in_glibc(pthread_cond_t *cond, pthread_mutex_t *mutex, struct timeout timeout)
{
	if (timeout.form == TIMEOUT_NONE)
		return GLIBC(pthread_cond_wait)(cond, mutex);
	if (timeout.form == TIMEOUT_TIMED)
		return GLIBC(pthread_cond_timedwait)(cond, mutex, timeout.at);
	return GLIBC(pthread_cond_clockwait)(cond, mutex, timeout.clock, timeout.at);
}

/*
 * A mutex of glibc's, let go for a wait on the core. glibc's own wait stays among
 * the mutex's users, so that destroying it fails. Only a holder may write that count.
 */
struct absence {
	pthread_mutex_t *mutex;
	bool counted;
};

static int unlock_in_glibc(void *argument)
{
	struct absence *absence = argument;
	pthread_mutex_t *mutex = absence->mutex;

	absence->counted =
		layout_word(mutex, offsetof(pthread_mutex_t, __data.__owner)) == aqs_tid();
	if (absence->counted)
		mutex->__data.__nusers++;
	return GLIBC(pthread_mutex_unlock)(mutex);
}

static int lock_in_glibc(void *argument)
{
	const struct absence *absence = argument;
	int error = GLIBC(pthread_mutex_lock)(absence->mutex);

	if (absence->counted && (!error || error == EOWNERDEAD))
		absence->mutex->__data.__nusers--;
	return error;
}

int route_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex, struct timeout timeout)
{
	struct absence absence = {mutex, false};
	struct aqs_guard guard = {&absence, unlock_in_glibc, lock_in_glibc, NULL};
	struct aqs_request reacquire;
	struct aqs_deadline storage;
	bool ours = is_ours(cond);

	if (!ours && !mutex_is_ours(mutex))
		return wait_in_glibc(cond, mutex, timeout);
	if (ours && timeout.form == TIMEOUT_TIMED)
		timeout.clock = as_cond(cond)->clock;

	const struct aqs_deadline *deadline = timeout_deadline(timeout, &storage);

	if (!aqs_deadline_valid(deadline))
		return EINVAL;
	if (mutex_is_ours(mutex))
		aqs_mutex_guard(as_mutex(mutex), &guard, ours ? &reacquire : NULL);
	if (!ours)
		return bridge_wait(cond, &guard, timeout, wait_in_glibc);
	/* The core acts on a cancel only in its sleep, and this wait may never get that far. */
	if (!deadline || deadline->at.tv_sec >= 0)
		pthread_testcancel();
	return aqs_cond_wait(as_cond(cond), &guard, deadline);
}

int route_cond_signal(pthread_cond_t *cond)
{
	if (!is_ours(cond)) {
		bridge_let_waiters_in();
		return GLIBC(pthread_cond_signal)(cond);
	}
	aqs_cond_signal(as_cond(cond));
	return 0;
}

int route_cond_broadcast(pthread_cond_t *cond)
{
	if (!is_ours(cond)) {
		bridge_let_waiters_in();
		return GLIBC(pthread_cond_broadcast)(cond);
	}
	aqs_cond_broadcast(as_cond(cond));
	return 0;
}
