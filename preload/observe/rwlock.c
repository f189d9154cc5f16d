/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * rwlock.c - the read-write lock part of observe.h.
 */
#include "observe/call.h"
#include "sync/reads.h"

/* Padding after the last field, in glibc's layout and in ours. */
#define RWLOCK_MARK 55

_Static_assert(RWLOCK_MARK < sizeof(pthread_rwlock_t) &&
		       offsetof(pthread_rwlock_t, __data.__flags) + sizeof(int) <= RWLOCK_MARK &&
		       offsetof(struct aqs_rwlock, kind) + sizeof(uint32_t) <= RWLOCK_MARK,
	       "the mark is spare");

static bool writer_must_give_way(void *rwlock)
{
	return settings_take(FAMILY_RWLOCK) && rwlock_is_private(rwlock) &&
	       observe_has_claims(&as_rwlock(rwlock)->sync);
}

static bool reader_must_give_way(void *rwlock)
{
	return writer_must_give_way(rwlock) && !aqs_reads_may_hold(rwlock);
}

static int try_to_read(void *rwlock)
{
	return route_rwlock_tryrdlock(rwlock);
}

static int try_to_write(void *rwlock)
{
	return route_rwlock_trywrlock(rwlock);
}

static int lock_to_read(void *rwlock, struct timeout timeout)
{
	return route_rwlock_rdlock(rwlock, timeout);
}

static int lock_to_write(void *rwlock, struct timeout timeout)
{
	return route_rwlock_wrlock(rwlock, timeout);
}

static struct stats_object object_of(pthread_rwlock_t *rwlock)
{
	_Atomic uint8_t *mark = (_Atomic uint8_t *)rwlock + RWLOCK_MARK;

	return (struct stats_object){rwlock, STATS_RWLOCK, rwlock_is_private(rwlock) ? mark : NULL};
}

static int count(pthread_rwlock_t *rwlock, bool writing, int error)
{
	if (!error)
		observe_count(object_of(rwlock), writing, true);
	return error;
}

int observe_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attributes)
{
	stats_lock_forget(rwlock);
	return route_rwlock_init(rwlock, attributes);
}

int observe_rwlock_destroy(pthread_rwlock_t *rwlock)
{
	stats_lock_forget(rwlock);
	return route_rwlock_destroy(rwlock);
}

int observe_rwlock_rdlock(pthread_rwlock_t *rwlock, struct timeout timeout)
{
	static const struct acquirer how = {reader_must_give_way, try_to_read, lock_to_read};
	const struct stats_object object = object_of(rwlock);

	return count(rwlock, false, observe_acquire(&how, &object, timeout));
}

int observe_rwlock_wrlock(pthread_rwlock_t *rwlock, struct timeout timeout)
{
	static const struct acquirer how = {writer_must_give_way, try_to_write, lock_to_write};
	const struct stats_object object = object_of(rwlock);

	return count(rwlock, true, observe_acquire(&how, &object, timeout));
}

int observe_rwlock_tryrdlock(pthread_rwlock_t *rwlock)
{
	return count(rwlock, false, route_rwlock_tryrdlock(rwlock));
}

int observe_rwlock_trywrlock(pthread_rwlock_t *rwlock)
{
	return count(rwlock, true, route_rwlock_trywrlock(rwlock));
}

int observe_rwlock_unlock(pthread_rwlock_t *rwlock)
{
	if (stats_hold_is_timed(rwlock))
		stats_hold_end(rwlock, false);
	return route_rwlock_unlock(rwlock);
}
