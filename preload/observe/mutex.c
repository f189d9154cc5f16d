/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * mutex.c - the mutex part of observe.h.
 */
#include "observe/call.h"

#define MUTEX_ROBUST 0x10U

/* The last byte of the robust list's links, which neither glibc nor the core uses otherwise. */
#define MUTEX_MARK 39

_Static_assert(offsetof(struct aqs_mutex, users) + sizeof(uint32_t) <= MUTEX_MARK &&
		       offsetof(pthread_mutex_t, __data.__list.__next) + 7 == MUTEX_MARK,
	       "the mark is spare");

static struct stats_object private_mutex(pthread_mutex_t *mutex)
{
	return (struct stats_object){mutex, STATS_MUTEX, (_Atomic uint8_t *)mutex + MUTEX_MARK};
}

static bool must_give_way(void *object)
{
	struct aqs_mutex *mutex = as_mutex(object);

	/* Relaxed: only this thread stores its own id there. A holder passes the queue. */
	return mutex_is_ours(object) && observe_has_claims(&mutex->sync) &&
	       atomic_load_explicit(&mutex->owner, memory_order_relaxed) != aqs_tid();
}

static int try_now(void *mutex)
{
	static const struct timespec epoch;

	if (!(aqs_mutex_kind(as_mutex(mutex)) & MUTEX_ROBUST))
		return route_mutex_trylock(mutex);

	/* glibc's trylock leaves an unrecoverable mutex locked, and the next call would hang. */
	int error = route_mutex_lock(mutex, TIMED(&epoch));
	return error == ETIMEDOUT ? EBUSY : error;
}

static int acquire(void *mutex, struct timeout timeout)
{
	return route_mutex_lock(mutex, timeout);
}

/* Another process, or the kernel's robust list, has a claim on the bytes of the other kinds. */
static struct stats_object object_of(pthread_mutex_t *mutex)
{
	struct stats_object object = private_mutex(mutex);

	if (!mutex_is_private(mutex))
		object.mark = NULL;
	return object;
}

/* Relaxed: only the holder writes it. glibc keeps the depth in the same place. */
static bool is_held_once(pthread_mutex_t *mutex)
{
	return atomic_load_explicit(&as_mutex(mutex)->depth, memory_order_relaxed) <= 1;
}

static int count(pthread_mutex_t *mutex, int error)
{
	if (observe_acquired(error))
		observe_count(object_of(mutex), true, is_held_once(mutex));
	return error;
}

int observe_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
	stats_lock_forget(mutex);
	return route_mutex_init(mutex, attributes);
}

int observe_mutex_destroy(pthread_mutex_t *mutex)
{
	int error = route_mutex_destroy(mutex);

	if (!error)
		stats_lock_forget(mutex);
	return error;
}

int observe_mutex_lock(pthread_mutex_t *mutex, struct timeout timeout)
{
	static const struct acquirer how = {must_give_way, try_now, acquire};
	const struct stats_object object = object_of(mutex);

	return count(mutex, observe_acquire(&how, &object, timeout));
}

int observe_mutex_trylock(pthread_mutex_t *mutex)
{
	return count(mutex, route_mutex_trylock(mutex));
}

void observe_mutex_release(pthread_mutex_t *mutex)
{
	uint32_t type = aqs_mutex_kind(as_mutex(mutex)) & AQS_MUTEX_TYPE_BITS;

	if (stats_hold_is_timed(mutex) && is_held_once(mutex))
		stats_hold_end(mutex, type != AQS_MUTEX_RECURSIVE);
}

int observe_mutex_unlock(pthread_mutex_t *mutex)
{
	observe_mutex_release(mutex);
	return route_mutex_unlock(mutex);
}

/* Not route_mutex_lock(): one more compare-and-swap would take the cache line from the holder. */
static int acquire_plain(void *mutex, struct timeout untimed)
{
	(void)untimed;
	return aqs_mutex_lock_slow(as_mutex(mutex), NULL);
}

static __attribute__((noinline)) int plain_lock_slow(pthread_mutex_t *mutex)
{
	static const struct acquirer how = {must_give_way, try_now, acquire_plain};
	const struct stats_object object = private_mutex(mutex);

	return count(mutex, observe_acquire(&how, &object, UNTIMED));
}

int observe_plain_lock(pthread_mutex_t *mutex)
{
	if (caa_unlikely(!aqs_mutex_lock_fast(as_mutex(mutex))))
		return plain_lock_slow(mutex);
	observe_count(private_mutex(mutex), true, true);
	return 0;
}

int observe_plain_unlock(pthread_mutex_t *mutex)
{
	if (caa_unlikely(stats_hold_is_timed(mutex)))
		return observe_mutex_unlock(mutex);
	if (caa_likely(aqs_mutex_unlock_fast(as_mutex(mutex))))
		return 0;
	return aqs_mutex_unlock_slow(as_mutex(mutex));
}
