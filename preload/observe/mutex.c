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

/* Relaxed: it is only compared with this thread's id, or shown. glibc keeps it there too. */
static uint32_t owner_of(pthread_mutex_t *mutex)
{
	return atomic_load_explicit(&as_mutex(mutex)->owner, memory_order_relaxed);
}

static bool must_give_way(void *object)
{
	struct aqs_mutex *mutex = as_mutex(object);

	/* A holder passes the queue. */
	return mutex_is_ours(object) && observe_has_claims(&mutex->sync) &&
	       owner_of(object) != aqs_tid();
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

OBSERVE_INLINE int count(pthread_mutex_t *mutex, struct stats_caller caller, int error)
{
	if (observe_acquired(error))
		observe_take(object_of(mutex), is_held_once(mutex) ? HOLD_SOLE : HOLD_AGAIN, caller,
			     false);
	return error;
}

static void note_owner(struct stats_wish *wish)
{
	pthread_mutex_t *mutex = (pthread_mutex_t *)wish->object.address;

	wish->owner = owner_of(mutex);
	/* A mutex that was freed while held is still listed, and its address may be this one's. */
	if (wish->owner != aqs_tid() && stats_thread_is_listed(stats_memory)) {
		struct stats_held *stale = stats_hold_find(stats_self.thread, mutex);

		if (stale)
			stats_hold_strike(stale, mutex);
	}
}

int observe_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
	int error = route_mutex_init(mutex, attributes);

	return observe_made(object_of(mutex), 0, error);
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
	static const struct acquirer how = {must_give_way, try_now, acquire, note_owner};
	struct stats_wish wish = {.object = object_of(mutex), .caller = STATS_CALLER};

	return count(mutex, wish.caller, observe_acquire(&how, &wish, timeout));
}

int observe_mutex_trylock(pthread_mutex_t *mutex)
{
	return count(mutex, STATS_CALLER, route_mutex_trylock(mutex));
}

/* Returns whether the calling thread had a hold, which is now over. */
static bool give(pthread_mutex_t *mutex, struct stats_holder *debt)
{
	if (!is_held_once(mutex))
		return false;
	if (observe_give(mutex, STATS_MUTEX, debt))
		return true;
	if (mutex_is_plain(mutex) && owner_of(mutex) != 0 && owner_of(mutex) != aqs_tid())
		observe_give_for_another(mutex, debt);
	return false;
}

bool observe_mutex_suspend(pthread_mutex_t *mutex)
{
	struct stats_holder debt = {0};
	bool held = give(mutex, &debt);

	stats_debt_charge(&debt);
	return held;
}

static __attribute__((noinline)) int unlock_slow(pthread_mutex_t *mutex)
{
	struct stats_holder debt = {0};

	give(mutex, &debt);

	int error = route_mutex_unlock(mutex);

	stats_debt_charge(&debt);
	return error;
}

/*
 * A mutex that is fought over always has a waiter, and is too busy for a look at the clock at each
 * unlock. So a hold passes unless a waiter has asked about it or has gone to sleep, as all do
 * before long. glibc's word for a private mutex is 1 until one does.
 */
int observe_mutex_unlock(pthread_mutex_t *mutex)
{
	bool nobody_sleeps = !settings_take(FAMILY_MUTEX) && mutex_is_private(mutex) &&
			     layout_word(mutex, 0) == 1;

	if (!is_held_once(mutex))
		return route_mutex_unlock(mutex);
	if (!observe_may_pop(mutex, 0, nobody_sleeps ? STATS_WANTED : STATS_UNWANTED))
		return unlock_slow(mutex);
	stats_hold_pop();
	return route_mutex_unlock(mutex);
}

/* Not route_mutex_lock(): one more compare-and-swap would take the cache line from the holder. */
static int acquire_plain(void *mutex, struct timeout untimed)
{
	(void)untimed;
	return aqs_mutex_lock_slow(as_mutex(mutex), NULL);
}

static __attribute__((noinline)) int plain_lock_slow(pthread_mutex_t *mutex,
						     struct stats_caller caller)
{
	static const struct acquirer how = {must_give_way, try_now, acquire_plain, note_owner};
	struct stats_wish wish = {.object = private_mutex(mutex), .caller = caller};

	return count(mutex, caller, observe_acquire(&how, &wish, UNTIMED));
}

static __attribute__((noinline)) int count_plain(pthread_mutex_t *mutex, struct stats_caller caller)
{
	observe_take(private_mutex(mutex), HOLD_SOLE, caller, true);
	return 0;
}

static __attribute__((noinline)) int plain_lock_anew(pthread_mutex_t *mutex,
						     struct stats_caller caller)
{
	if (caa_unlikely(!aqs_mutex_lock_fast(as_mutex(mutex))))
		return plain_lock_slow(mutex, caller);
	return count_plain(mutex, caller);
}

int observe_plain_lock(pthread_mutex_t *mutex)
{
	if (!stats_repeat_fits(private_mutex(mutex), STATS_CALLER))
		return plain_lock_anew(mutex, STATS_CALLER);

	struct stats_thread *thread = stats_self.thread;
	_Atomic uint64_t *counter = stats_self.repeat.counter;

	if (caa_unlikely(!aqs_mutex_lock_fast(as_mutex(mutex))))
		return plain_lock_slow(mutex, STATS_CALLER);
	return caa_likely(stats_repeat_take(thread, counter)) ? 0
							      : count_plain(mutex, STATS_CALLER);
}

/* The core has a waiter to wake, so the hold may not pass. */
static __attribute__((noinline)) int plain_unlock_slow(pthread_mutex_t *mutex)
{
	struct stats_holder debt = {0};

	observe_give(mutex, STATS_MUTEX, &debt);

	int error = aqs_mutex_unlock_slow(as_mutex(mutex));

	stats_debt_charge(&debt);
	return error;
}

int observe_plain_unlock(pthread_mutex_t *mutex)
{
	if (caa_unlikely(!stats_repeat_may_give(mutex)) && !observe_may_pop(mutex, 0, STATS_WANTED))
		return unlock_slow(mutex);
	if (caa_unlikely(!aqs_mutex_unlock_fast(as_mutex(mutex))))
		return plain_unlock_slow(mutex);
	if (caa_likely(stats_thread_is_listed(stats_memory)))
		stats_hold_pop();
	return 0;
}
