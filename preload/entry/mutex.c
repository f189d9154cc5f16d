/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* mutex.c - pthread_mutex_*. */
#include "entry/mutex.h"

#include "entry/detour.h"
#include "entry/export.h"

ENTRY int entry_pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
	return DISPATCH(mutex_init)(mutex, attributes);
}
EXPORT(pthread_mutex_init, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_mutex_init);

ENTRY int entry_pthread_mutex_destroy(pthread_mutex_t *mutex)
{
	return DISPATCH(mutex_destroy)(mutex);
}
EXPORT(pthread_mutex_destroy, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_mutex_destroy);

ENTRY int entry_pthread_mutex_lock(pthread_mutex_t *mutex)
{
	return lock_mutex(mutex);
}
EXPORT(pthread_mutex_lock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_mutex_lock);

ENTRY int entry_pthread_mutex_trylock(pthread_mutex_t *mutex)
{
	return DISPATCH(mutex_trylock)(mutex);
}
EXPORT_MERGED(pthread_mutex_trylock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_mutex_trylock);

DETOURED(pthread_mutex_timedlock, (pthread_mutex_t * mutex, const struct timespec *at), mutex, at)
{
	return DISPATCH(mutex_lock)(mutex, TIMED(at));
}
EXPORT_MERGED(pthread_mutex_timedlock, VERSION_FIRST);

DETOURED(pthread_mutex_clocklock,
	 (pthread_mutex_t * mutex, clockid_t clock, const struct timespec *at), mutex, clock, at)
{
	return DISPATCH(mutex_lock)(mutex, CLOCKED(clock, at));
}
EXPORT_MERGED(pthread_mutex_clocklock, VERSION_CLOCK);

ENTRY int entry_pthread_mutex_unlock(pthread_mutex_t *mutex)
{
	return unlock_mutex(mutex);
}
EXPORT(pthread_mutex_unlock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_mutex_unlock);
