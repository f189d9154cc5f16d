/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * mutex.h - the hot bodies that pthread_mutex_* and mtx_* share. They are
 * always inlined: an entry point's common case makes no call at all.
 */
#ifndef AQS_PRELOAD_ENTRY_MUTEX_H
#define AQS_PRELOAD_ENTRY_MUTEX_H

#include "observe/observe.h"

#define HOT static inline __attribute__((always_inline))

HOT bool has_observed_shortcut(pthread_mutex_t *mutex)
{
	return (settings_peek() & SETTINGS_OBSERVE_CORE_MUTEX) && mutex_is_plain(mutex);
}

HOT int lock_plain(enum aqs_word_path path, struct aqs_mutex *mutex)
{
	return caa_likely(aqs_mutex_lock_fast_by(path, mutex)) ? 0
							       : aqs_mutex_lock_slow(mutex, NULL);
}

HOT int lock_mutex(pthread_mutex_t *mutex)
{
	struct aqs_mutex *ours = as_mutex(mutex);

	if (caa_likely(settings_direct(FAMILY_MUTEX))) {
		uint32_t type = mutex_type(mutex);

		/* Apart, so that the commonest type takes no branch. */
		if (caa_likely(type == AQS_MUTEX_NORMAL))
			return lock_plain(AQS_WORD_SHORTCUT, ours);
		if (type == AQS_MUTEX_ADAPTIVE)
			return lock_plain(AQS_WORD_ATOMIC, ours);
		if (mutex_is_private(mutex))
			return aqs_mutex_lock(ours, NULL);
	}
	if (has_observed_shortcut(mutex))
		return observe_plain_lock(mutex);
	return DISPATCH(mutex_lock)(mutex, UNTIMED);
}

HOT int unlock_mutex(pthread_mutex_t *mutex)
{
	struct aqs_mutex *ours = as_mutex(mutex);

	if (caa_likely(settings_direct(FAMILY_MUTEX))) {
		if (caa_likely(mutex_is_plain(mutex)))
			return caa_likely(aqs_mutex_unlock_fast(ours))
				       ? 0
				       : aqs_mutex_unlock_slow(ours);
		if (mutex_is_private(mutex))
			return aqs_mutex_unlock(ours);
	}
	if (has_observed_shortcut(mutex))
		return observe_plain_unlock(mutex);
	return DISPATCH(mutex_unlock)(mutex);
}

#endif
