/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rwlock.c - the read-write lock part of route.h. */
#include <errno.h>

#include "glibc/functions.h"
#include "route/route.h"

static bool is_ours(pthread_rwlock_t *rwlock)
{
	return settings_take(FAMILY_RWLOCK) && rwlock_is_private(rwlock);
}

int route_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attributes)
{
	int shared = PTHREAD_PROCESS_PRIVATE;
	int kind = PTHREAD_RWLOCK_DEFAULT_NP;

	if (attributes) {
		pthread_rwlockattr_getpshared(attributes, &shared);
		pthread_rwlockattr_getkind_np(attributes, &kind);
	}
	if (!settings_take(FAMILY_RWLOCK) || shared != PTHREAD_PROCESS_PRIVATE)
		return GLIBC(pthread_rwlock_init)(rwlock, attributes);
	aqs_rwlock_init(as_rwlock(rwlock), (uint32_t)kind);
	return 0;
}

int route_rwlock_destroy(pthread_rwlock_t *rwlock)
{
	return is_ours(rwlock) ? 0 : GLIBC(pthread_rwlock_destroy)(rwlock);
}

static int lock(int (*acquire)(struct aqs_rwlock *, const struct aqs_deadline *),
		pthread_rwlock_t *rwlock, struct timeout timeout)
{
	struct aqs_deadline storage;
	const struct aqs_deadline *deadline = timeout_deadline(timeout, &storage);

	/* Unlike a mutex, glibc's rwlock checks the deadline even when it is free. */
	return aqs_deadline_valid(deadline) ? acquire(as_rwlock(rwlock), deadline) : EINVAL;
}

int route_rwlock_rdlock(pthread_rwlock_t *rwlock, struct timeout timeout)
{
	if (is_ours(rwlock))
		return lock(aqs_rwlock_read, rwlock, timeout);
	if (timeout.form == TIMEOUT_NONE)
		return GLIBC(pthread_rwlock_rdlock)(rwlock);
	if (timeout.form == TIMEOUT_TIMED)
		return GLIBC(pthread_rwlock_timedrdlock)(rwlock, timeout.at);
	return GLIBC(pthread_rwlock_clockrdlock)(rwlock, timeout.clock, timeout.at);
}

int route_rwlock_wrlock(pthread_rwlock_t *rwlock, struct timeout timeout)
{
	if (is_ours(rwlock))
		return lock(aqs_rwlock_write, rwlock, timeout);
	if (timeout.form == TIMEOUT_NONE)
		return GLIBC(pthread_rwlock_wrlock)(rwlock);
	if (timeout.form == TIMEOUT_TIMED)
		return GLIBC(pthread_rwlock_timedwrlock)(rwlock, timeout.at);
	return GLIBC(pthread_rwlock_clockwrlock)(rwlock, timeout.clock, timeout.at);
}

int route_rwlock_tryrdlock(pthread_rwlock_t *rwlock)
{
	if (is_ours(rwlock))
		return aqs_rwlock_try_read(as_rwlock(rwlock));
	return GLIBC(pthread_rwlock_tryrdlock)(rwlock);
}

int route_rwlock_trywrlock(pthread_rwlock_t *rwlock)
{
	if (is_ours(rwlock))
		return aqs_rwlock_try_write(as_rwlock(rwlock));
	return GLIBC(pthread_rwlock_trywrlock)(rwlock);
}

int route_rwlock_unlock(pthread_rwlock_t *rwlock)
{
	if (is_ours(rwlock))
		return aqs_rwlock_unlock(as_rwlock(rwlock));
	return GLIBC(pthread_rwlock_unlock)(rwlock);
}
