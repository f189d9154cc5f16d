/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rwlock.c - pthread_rwlock_*. */
#include "entry/detour.h"
#include "entry/export.h"
#include "observe/observe.h"

static bool is_direct(const pthread_rwlock_t *rwlock)
{
	return caa_likely(settings_direct(FAMILY_RWLOCK) && rwlock_is_private(rwlock));
}

ENTRY int entry_pthread_rwlock_init(pthread_rwlock_t *rwlock,
				    const pthread_rwlockattr_t *attributes)
{
	return DISPATCH(rwlock_init)(rwlock, attributes);
}
EXPORT_MERGED(pthread_rwlock_init, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_rwlock_init);

ENTRY int entry_pthread_rwlock_destroy(pthread_rwlock_t *rwlock)
{
	return DISPATCH(rwlock_destroy)(rwlock);
}
EXPORT_MERGED(pthread_rwlock_destroy, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_rwlock_destroy);

ENTRY int entry_pthread_rwlock_rdlock(pthread_rwlock_t *rwlock)
{
	if (is_direct(rwlock))
		return aqs_rwlock_read(as_rwlock(rwlock), NULL);
	return DISPATCH(rwlock_rdlock)(rwlock, UNTIMED);
}
EXPORT_MERGED(pthread_rwlock_rdlock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_rwlock_rdlock);

ENTRY int entry_pthread_rwlock_tryrdlock(pthread_rwlock_t *rwlock)
{
	return DISPATCH(rwlock_tryrdlock)(rwlock);
}
EXPORT_MERGED(pthread_rwlock_tryrdlock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_rwlock_tryrdlock);

DETOURED(pthread_rwlock_timedrdlock, (pthread_rwlock_t * rwlock, const struct timespec *at), rwlock,
	 at)
{
	return DISPATCH(rwlock_rdlock)(rwlock, TIMED(at));
}
EXPORT_MERGED(pthread_rwlock_timedrdlock, VERSION_FIRST);

DETOURED(pthread_rwlock_clockrdlock,
	 (pthread_rwlock_t * rwlock, clockid_t clock, const struct timespec *at), rwlock, clock, at)
{
	return DISPATCH(rwlock_rdlock)(rwlock, CLOCKED(clock, at));
}
EXPORT_MERGED(pthread_rwlock_clockrdlock, VERSION_CLOCK);

ENTRY int entry_pthread_rwlock_wrlock(pthread_rwlock_t *rwlock)
{
	if (is_direct(rwlock))
		return aqs_rwlock_write(as_rwlock(rwlock), NULL);
	return DISPATCH(rwlock_wrlock)(rwlock, UNTIMED);
}
EXPORT_MERGED(pthread_rwlock_wrlock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_rwlock_wrlock);

ENTRY int entry_pthread_rwlock_trywrlock(pthread_rwlock_t *rwlock)
{
	return DISPATCH(rwlock_trywrlock)(rwlock);
}
EXPORT_MERGED(pthread_rwlock_trywrlock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_rwlock_trywrlock);

DETOURED(pthread_rwlock_timedwrlock, (pthread_rwlock_t * rwlock, const struct timespec *at), rwlock,
	 at)
{
	return DISPATCH(rwlock_wrlock)(rwlock, TIMED(at));
}
EXPORT_MERGED(pthread_rwlock_timedwrlock, VERSION_FIRST);

DETOURED(pthread_rwlock_clockwrlock,
	 (pthread_rwlock_t * rwlock, clockid_t clock, const struct timespec *at), rwlock, clock, at)
{
	return DISPATCH(rwlock_wrlock)(rwlock, CLOCKED(clock, at));
}
EXPORT_MERGED(pthread_rwlock_clockwrlock, VERSION_CLOCK);

ENTRY int entry_pthread_rwlock_unlock(pthread_rwlock_t *rwlock)
{
	return is_direct(rwlock) ? aqs_rwlock_unlock(as_rwlock(rwlock))
				 : DISPATCH(rwlock_unlock)(rwlock);
}
EXPORT_MERGED(pthread_rwlock_unlock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_rwlock_unlock);
