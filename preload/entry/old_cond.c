/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * old_cond.c - pthread_cond_* as they were before glibc 2.3.2.
 *
 * Binaries that old, and any that import these names with no version, get an
 * object of one pointer's size that names the real condition, made on first use.
 * glibc's wait cannot be left to serve them: it would unlock our mutex itself.
 */
#include <errno.h>

#include "entry/detour.h"
#include "entry/export.h"
#include "glibc/functions.h"
#include "observe/observe.h"
#include "route/loan.h"

#ifdef HAVE_OLD_COND_ABI

#define EXPORT_OLD(name) SYMVER(entry_old_##name, #name "@" VERSION_FIRST)

_Static_assert(sizeof(pthread_cond_t) <= LOAN_SIZE, "a condition fits a loan");

static _Atomic aqs_ref *slot(pthread_cond_t *old)
{
	return (_Atomic aqs_ref *)old;
}

ENTRY int entry_old_pthread_cond_init(pthread_cond_t *old, const pthread_condattr_t *attributes)
{
	/* It clears the pointer, refuses any attribute, and allocates nothing. */
	return GLIBC_OLD(pthread_cond_init)(old, attributes);
}
EXPORT_OLD(pthread_cond_init);

ENTRY int entry_old_pthread_cond_destroy(pthread_cond_t *old)
{
	if (!settings_take(FAMILY_COND))
		return GLIBC_OLD(pthread_cond_destroy)(old);

	pthread_cond_t *cond = loan_find(slot(old));

	if (cond)
		DISPATCH(cond_destroy)(cond);
	loan_return(slot(old));
	return 0;
}
EXPORT_OLD(pthread_cond_destroy);

static int wait_on(pthread_cond_t *old, pthread_mutex_t *mutex, struct timeout timeout)
{
	pthread_cond_t *cond = loan_take(slot(old));

	return cond ? DISPATCH(cond_wait)(cond, mutex, timeout) : ENOMEM;
}

ENTRY int entry_old_pthread_cond_wait(pthread_cond_t *old, pthread_mutex_t *mutex)
{
	if (!settings_take(FAMILY_COND))
		return GLIBC_OLD(pthread_cond_wait)(old, mutex);
	return wait_on(old, mutex, UNTIMED);
}
EXPORT_OLD(pthread_cond_wait);

DETOURED(old_pthread_cond_timedwait,
	 (pthread_cond_t * old, pthread_mutex_t *mutex, const struct timespec *at), old, mutex, at)
{
	if (!settings_take(FAMILY_COND))
		return GLIBC_OLD(pthread_cond_timedwait)(old, mutex, at);
	return wait_on(old, mutex, TIMED(at));
}
EXPORT_OLD(pthread_cond_timedwait);

/* A condition that has not been made has no waiters. */
static int wake(pthread_cond_t *old, int (*route)(pthread_cond_t *))
{
	pthread_cond_t *cond = loan_find(slot(old));

	return cond ? route(cond) : 0;
}

ENTRY int entry_old_pthread_cond_signal(pthread_cond_t *old)
{
	if (!settings_take(FAMILY_COND))
		return GLIBC_OLD(pthread_cond_signal)(old);
	return wake(old, DISPATCH(cond_signal));
}
EXPORT_OLD(pthread_cond_signal);

ENTRY int entry_old_pthread_cond_broadcast(pthread_cond_t *old)
{
	if (!settings_take(FAMILY_COND))
		return GLIBC_OLD(pthread_cond_broadcast)(old);
	return wake(old, DISPATCH(cond_broadcast));
}
EXPORT_OLD(pthread_cond_broadcast);

#endif
