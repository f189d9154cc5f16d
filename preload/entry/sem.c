/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sem.c - sem_*, but for the calls that open and close named semaphores. */
#include "entry/detour.h"
#include "entry/export.h"
#include "observe/observe.h"

static bool is_direct(const sem_t *sem)
{
	return caa_likely(settings_direct(FAMILY_SEM) && sem_is_private(sem));
}

ENTRY int entry_sem_init(sem_t *sem, int shared, unsigned value)
{
	return DISPATCH(sem_init)(sem, shared, value);
}
EXPORT_MERGED(sem_init, VERSION_FIRST);

ENTRY int entry_sem_destroy(sem_t *sem)
{
	return DISPATCH(sem_destroy)(sem);
}
EXPORT_MERGED(sem_destroy, VERSION_FIRST);

ENTRY int entry_sem_wait(sem_t *sem)
{
	if (!is_direct(sem))
		return DISPATCH(sem_wait)(sem, UNTIMED);
	pthread_testcancel();
	return aqs_sem_wait_fast(as_sem(sem)) ? 0
					      : sem_result(aqs_sem_wait_slow(as_sem(sem), NULL));
}
EXPORT_MERGED(sem_wait, VERSION_FIRST);

ENTRY int entry_sem_trywait(sem_t *sem)
{
	return DISPATCH(sem_trywait)(sem);
}
EXPORT_MERGED(sem_trywait, VERSION_FIRST);

DETOURED(sem_timedwait, (sem_t * sem, const struct timespec *at), sem, at)
{
	return DISPATCH(sem_wait)(sem, TIMED(at));
}
EXPORT_MERGED(sem_timedwait, VERSION_FIRST);

DETOURED(sem_clockwait, (sem_t * sem, clockid_t clock, const struct timespec *at), sem, clock, at)
{
	return DISPATCH(sem_wait)(sem, CLOCKED(clock, at));
}
EXPORT_MERGED(sem_clockwait, VERSION_CLOCK);

ENTRY int entry_sem_post(sem_t *sem)
{
	return is_direct(sem) && aqs_sem_post_fast(as_sem(sem)) ? 0 : DISPATCH(sem_post)(sem);
}
EXPORT_MERGED(sem_post, VERSION_FIRST);

ENTRY int entry_sem_getvalue(sem_t *sem, int *value)
{
	return route_sem_getvalue(sem, value);
}
EXPORT_MERGED(sem_getvalue, VERSION_FIRST);
