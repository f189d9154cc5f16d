/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* mutex.c - the mutex part of route.h. */
#include <errno.h>
#include <string.h>

#include "glibc/functions.h"
#include "route/route.h"

/* Returns whether the attributes ask for nothing that only glibc provides. */
static bool decode(const pthread_mutexattr_t *attributes, int *type)
{
	int shared = PTHREAD_PROCESS_PRIVATE;
	int robust = PTHREAD_MUTEX_STALLED;
	int protocol = PTHREAD_PRIO_NONE;

	pthread_mutexattr_gettype(attributes, type);
	pthread_mutexattr_getpshared(attributes, &shared);
	pthread_mutexattr_getrobust(attributes, &robust);
	pthread_mutexattr_getprotocol(attributes, &protocol);
	return shared == PTHREAD_PROCESS_PRIVATE && robust == PTHREAD_MUTEX_STALLED &&
	       protocol == PTHREAD_PRIO_NONE;
}

int route_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
	int type = PTHREAD_MUTEX_NORMAL;

	if (!settings_take(FAMILY_MUTEX) || (attributes && !decode(attributes, &type)))
		return GLIBC(pthread_mutex_init)(mutex, attributes);
	memset(mutex, 0, sizeof(pthread_mutex_t));
	aqs_mutex_init(as_mutex(mutex), (uint32_t)type);
	return 0;
}

int route_mutex_destroy(pthread_mutex_t *mutex)
{
	if (mutex_is_ours(mutex))
		return aqs_mutex_destroy(as_mutex(mutex));
	return GLIBC(pthread_mutex_destroy)(mutex);
}

int route_mutex_lock(pthread_mutex_t *mutex, struct timeout timeout)
{
	struct aqs_deadline deadline;

	if (!mutex_is_ours(mutex)) {
		if (timeout.form == TIMEOUT_NONE)
			return GLIBC(pthread_mutex_lock)(mutex);
		if (timeout.form == TIMEOUT_TIMED)
			return GLIBC(pthread_mutex_timedlock)(mutex, timeout.at);
		return GLIBC(pthread_mutex_clocklock)(mutex, timeout.clock, timeout.at);
	}
	if (!aqs_clock_valid(timeout.clock))
		return EINVAL;
	return aqs_mutex_lock(as_mutex(mutex), timeout_deadline(timeout, &deadline));
}

int route_mutex_trylock(pthread_mutex_t *mutex)
{
	if (mutex_is_ours(mutex))
		return aqs_mutex_trylock(as_mutex(mutex));
	return GLIBC(pthread_mutex_trylock)(mutex);
}

int route_mutex_unlock(pthread_mutex_t *mutex)
{
	if (mutex_is_ours(mutex))
		return aqs_mutex_unlock(as_mutex(mutex));
	return GLIBC(pthread_mutex_unlock)(mutex);
}
