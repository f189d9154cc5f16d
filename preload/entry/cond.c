/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cond.c - pthread_cond_*. */
#include "entry/detour.h"
#include "entry/export.h"
#include "observe/observe.h"

static inline bool has_nobody_to_wake(pthread_cond_t *cond)
{
	return settings_direct(FAMILY_COND) && cond_is_private(cond) &&
	       !aqs_cond_may_have_waiters(as_cond(cond));
}

DETOURED(pthread_cond_init, (pthread_cond_t * cond, const pthread_condattr_t *attributes), cond,
	 attributes)
{
	return DISPATCH(cond_init)(cond, attributes);
}
EXPORT(pthread_cond_init, VERSION_COND);

DETOURED(pthread_cond_destroy, (pthread_cond_t * cond), cond)
{
	return DISPATCH(cond_destroy)(cond);
}
EXPORT(pthread_cond_destroy, VERSION_COND);

ENTRY int entry_pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
	return DISPATCH(cond_wait)(cond, mutex, UNTIMED);
}
EXPORT(pthread_cond_wait, VERSION_COND);

DETOURED(pthread_cond_timedwait,
	 (pthread_cond_t * cond, pthread_mutex_t *mutex, const struct timespec *at), cond, mutex,
	 at)
{
	return DISPATCH(cond_wait)(cond, mutex, TIMED(at));
}
EXPORT(pthread_cond_timedwait, VERSION_COND);

DETOURED(pthread_cond_clockwait,
	 (pthread_cond_t * cond, pthread_mutex_t *mutex, clockid_t clock,
	  const struct timespec *at),
	 cond, mutex, clock, at)
{
	return DISPATCH(cond_wait)(cond, mutex, CLOCKED(clock, at));
}
EXPORT_MERGED(pthread_cond_clockwait, VERSION_CLOCK);

ENTRY int entry_pthread_cond_signal(pthread_cond_t *cond)
{
	return has_nobody_to_wake(cond) ? 0 : DISPATCH(cond_signal)(cond);
}
EXPORT(pthread_cond_signal, VERSION_COND);

ENTRY int entry_pthread_cond_broadcast(pthread_cond_t *cond)
{
	return has_nobody_to_wake(cond) ? 0 : DISPATCH(cond_broadcast)(cond);
}
EXPORT(pthread_cond_broadcast, VERSION_COND);
