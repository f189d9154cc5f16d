/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* entry_mutex.c - pthread_mutex_*. */
#include "export.h"
#include "observe.h"

static inline __attribute__((always_inline)) bool has_observed_shortcut(pthread_mutex_t *mutex)
{
	return (settings_peek() & SETTINGS_OBSERVE_CORE_MUTEX) && mutex_is_plain(mutex);
}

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
	if (caa_unlikely(!settings_direct(FAMILY_MUTEX) || !mutex_is_plain(mutex)))
		return has_observed_shortcut(mutex) ? observe_plain_lock(mutex)
						    : DISPATCH(mutex_lock)(mutex, UNTIMED);
	if (caa_likely(aqs_mutex_lock_fast(as_mutex(mutex))))
		return 0;
	return aqs_mutex_lock_slow(as_mutex(mutex), NULL);
}
EXPORT(pthread_mutex_lock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_mutex_lock);

ENTRY int entry_pthread_mutex_trylock(pthread_mutex_t *mutex)
{
	return DISPATCH(mutex_trylock)(mutex);
}
EXPORT_MERGED(pthread_mutex_trylock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_mutex_trylock);

ENTRY int entry_pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *at)
{
	return DISPATCH(mutex_lock)(mutex, TIMED(at));
}
EXPORT_MERGED(pthread_mutex_timedlock, VERSION_FIRST);

ENTRY int entry_pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock,
					const struct timespec *at)
{
	return DISPATCH(mutex_lock)(mutex, CLOCKED(clock, at));
}
EXPORT_MERGED(pthread_mutex_clocklock, VERSION_CLOCK);

ENTRY int entry_pthread_mutex_unlock(pthread_mutex_t *mutex)
{
	if (caa_unlikely(!settings_direct(FAMILY_MUTEX) || !mutex_is_plain(mutex)))
		return has_observed_shortcut(mutex) ? observe_plain_unlock(mutex)
						    : DISPATCH(mutex_unlock)(mutex);
	if (caa_likely(aqs_mutex_unlock_fast(as_mutex(mutex))))
		return 0;
	return aqs_mutex_unlock_slow(as_mutex(mutex));
}
EXPORT(pthread_mutex_unlock, VERSION_FIRST);
EXPORT_UNDERSCORED(pthread_mutex_unlock);
