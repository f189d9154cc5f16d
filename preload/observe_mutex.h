/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * observe_mutex.h - the fast paths of an observed mutex that is plain and on the core.
 */
#ifndef AQS_PRELOAD_OBSERVE_MUTEX_H
#define AQS_PRELOAD_OBSERVE_MUTEX_H

#include "observe_call.h"

/* The last byte of the robust list's links, which neither glibc nor the core uses otherwise. */
#define MUTEX_MARK 39

_Static_assert(offsetof(struct aqs_mutex, turns) + sizeof(uint32_t) <= MUTEX_MARK &&
		       offsetof(pthread_mutex_t, __data.__list.__next) + 7 == MUTEX_MARK,
	       "the mark is spare");

static inline struct stats_object observed_private_mutex(pthread_mutex_t *mutex)
{
	return (struct stats_object){mutex, STATS_MUTEX, (_Atomic uint8_t *)mutex + MUTEX_MARK};
}

static inline int observe_plain_lock(pthread_mutex_t *mutex)
{
	if (caa_unlikely(!aqs_mutex_lock_fast(as_mutex(mutex))))
		return observe_mutex_lock(mutex, UNTIMED);
	observe_count(observed_private_mutex(mutex), true, true);
	return 0;
}

static inline int observe_plain_unlock(pthread_mutex_t *mutex)
{
	if (caa_unlikely(stats_hold_is_timed(mutex)))
		return observe_mutex_unlock(mutex);
	if (caa_likely(aqs_mutex_unlock_fast(as_mutex(mutex))))
		return 0;
	return aqs_mutex_unlock_slow(as_mutex(mutex));
}

#endif
