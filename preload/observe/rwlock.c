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

OBSERVE_INLINE int count(pthread_rwlock_t *rwlock, enum observed_hold hold,
			 struct stats_caller caller, int error)
{
	if (!error)
		observe_take(object_of(rwlock), hold, caller, false);
	return error;
}

int observe_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attributes)
{
	int error = route_rwlock_init(rwlock, attributes);

	return observe_made(object_of(rwlock), 0, error);
}

int observe_rwlock_destroy(pthread_rwlock_t *rwlock)
{
	stats_lock_forget(rwlock);
	return route_rwlock_destroy(rwlock);
}

int observe_rwlock_rdlock(pthread_rwlock_t *rwlock, struct timeout timeout)
{
	static const struct acquirer how = {reader_must_give_way, try_to_read, lock_to_read, NULL};
	struct stats_wish wish = {
		.object = object_of(rwlock), .caller = STATS_CALLER, .flags = STATS_WAIT_SHARED};

	return count(rwlock, HOLD_SHARED, wish.caller, observe_acquire(&how, &wish, timeout));
}

int observe_rwlock_wrlock(pthread_rwlock_t *rwlock, struct timeout timeout)
{
	static const struct acquirer how = {writer_must_give_way, try_to_write, lock_to_write,
					    NULL};
	struct stats_wish wish = {.object = object_of(rwlock), .caller = STATS_CALLER};

	return count(rwlock, HOLD_SOLE, wish.caller, observe_acquire(&how, &wish, timeout));
}

int observe_rwlock_tryrdlock(pthread_rwlock_t *rwlock)
{
	return count(rwlock, HOLD_SHARED, STATS_CALLER, route_rwlock_tryrdlock(rwlock));
}

int observe_rwlock_trywrlock(pthread_rwlock_t *rwlock)
{
	return count(rwlock, HOLD_SOLE, STATS_CALLER, route_rwlock_trywrlock(rwlock));
}

int observe_rwlock_unlock(pthread_rwlock_t *rwlock)
{
	if (observe_may_pop(rwlock, STATS_HELD_SHARED, STATS_UNWANTED) ||
	    observe_may_pop(rwlock, 0, STATS_UNWANTED)) {
		stats_hold_pop();
		return route_rwlock_unlock(rwlock);
	}

	struct stats_holder debt = {0};

	observe_give(rwlock, STATS_RWLOCK, &debt);

	int error = route_rwlock_unlock(rwlock);

	stats_debt_charge(&debt);
	return error;
}
