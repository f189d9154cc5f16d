/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sem.c - the semaphore part of route.h. */
#include <errno.h>

#include "glibc/functions.h"
#include "route/route.h"

static bool is_ours(sem_t *sem)
{
	return settings_take(FAMILY_SEM) && sem_is_private(sem);
}

int route_sem_init(sem_t *sem, int shared, unsigned value)
{
	if (!settings_take(FAMILY_SEM) || shared)
		return GLIBC(sem_init)(sem, shared, value);
	return sem_result(aqs_sem_init(as_sem(sem), value));
}

int route_sem_destroy(sem_t *sem)
{
	return is_ours(sem) ? 0 : GLIBC(sem_destroy)(sem);
}

int route_sem_wait(sem_t *sem, struct timeout timeout)
{
	struct aqs_deadline storage;

	if (!is_ours(sem)) {
		if (timeout.form == TIMEOUT_NONE)
			return GLIBC(sem_wait)(sem);
		if (timeout.form == TIMEOUT_TIMED)
			return GLIBC(sem_timedwait)(sem, timeout.at);
		return GLIBC(sem_clockwait)(sem, timeout.clock, timeout.at);
	}

	const struct aqs_deadline *deadline = timeout_deadline(timeout, &storage);

	if (!aqs_deadline_valid(deadline))
		return sem_result(EINVAL);
	/* glibc's sem_clockwait() alone takes a token without looking for a cancel. */
	if (timeout.form != TIMEOUT_CLOCK)
		pthread_testcancel();
	if (aqs_sem_wait_fast(as_sem(sem)))
		return 0;
	if (timeout.form == TIMEOUT_CLOCK && !aqs_sem_value(as_sem(sem)))
		pthread_testcancel();
	return sem_result(aqs_sem_wait_slow(as_sem(sem), deadline));
}

int route_sem_trywait(sem_t *sem)
{
	return is_ours(sem) ? sem_result(aqs_sem_trywait(as_sem(sem))) : GLIBC(sem_trywait)(sem);
}

int route_sem_post(sem_t *sem)
{
	return is_ours(sem) ? sem_result(aqs_sem_post(as_sem(sem))) : GLIBC(sem_post)(sem);
}

int route_sem_getvalue(sem_t *sem, int *value)
{
	if (!is_ours(sem))
		return GLIBC(sem_getvalue)(sem, value);
	*value = aqs_sem_value(as_sem(sem));
	return 0;
}
