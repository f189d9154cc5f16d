/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sem.c - the semaphore part of observe.h.
 *
 * A semaphore that starts with a token is taken for a lock, and its tokens for holds, until a
 * thread posts it without having one, or waits for it while it has. Then it is SIGNALED for good.
 */
#include "observe/call.h"
#include "stats/process.h"
#include "stats/turns.h"

static bool must_give_way(void *sem)
{
	return settings_take(FAMILY_SEM) && sem_is_private(sem) &&
	       observe_has_claims(&as_sem(sem)->sync);
}

static int try_now(void *sem)
{
	if (route_sem_trywait(sem) == 0)
		return 0;
	return errno == EAGAIN ? EBUSY : errno;
}

static int acquire(void *sem, struct timeout timeout)
{
	return route_sem_wait(sem, timeout) == 0 ? 0 : errno;
}

static struct stats_object object_of(sem_t *sem)
{
	return (struct stats_object){sem, STATS_SEM, NULL};
}

static void prepare(struct stats_wish *wish)
{
	const void *sem = wish->object.address;

	if (stats_thread_is_listed(stats_memory) && stats_hold_find(stats_self.thread, sem)) {
		for (struct stats_held *held; (held = stats_hold_find(stats_self.thread, sem));)
			stats_hold_end(stats_self.thread, held, STATS_SEM);
		stats_lock_signaled(sem);
	}
}

static void count(sem_t *sem, struct stats_caller caller)
{
	const struct stats_object object = object_of(sem);

	if (!stats_open())
		return;

	struct stats_thread *thread = stats_thread_self();
	uint32_t number = stats_lock_find(&object, STATS_COMMON_ROOM);

	stats_lock_count(number);
	if (!thread || number == 0)
		return;
	if (stats_lock_has(number, STATS_SIGNALED)) {
		stats_turn_wanted(sem, STATS_SEM);
		stats_turn_taken(sem, number, stats_calls_of(caller));
	} else {
		stats_hold_begin(thread,
				 (uintptr_t)sem | STATS_HELD_TOKEN |
					 (stats_want_of(sem) ? STATS_HELD_DATED : 0),
				 stats_calls_of(caller));
	}
}

int observe_sem_init(sem_t *sem, int shared, unsigned value)
{
	return observe_made(object_of(sem), value == 0 ? STATS_SIGNALED : 0,
			    route_sem_init(sem, shared, value));
}

int observe_sem_destroy(sem_t *sem)
{
	stats_lock_forget(sem);
	stats_turn_forget(sem);
	return route_sem_destroy(sem);
}

int observe_sem_wait(sem_t *sem, struct timeout timeout)
{
	static const struct acquirer how = {must_give_way, try_now, acquire, prepare};
	struct stats_wish wish = {.object = object_of(sem), .caller = STATS_CALLER};
	int saved = errno;

	/* These forms act on a pending cancel even when a token is there for the first attempt. */
	if (timeout.form != TIMEOUT_CLOCK)
		pthread_testcancel();

	int error = observe_acquire(&how, &wish, timeout);
	errno = error ? error : saved;
	if (error)
		return -1;
	count(sem, wish.caller);
	return 0;
}

int observe_sem_trywait(sem_t *sem)
{
	int result = route_sem_trywait(sem);

	if (result == 0)
		count(sem, STATS_CALLER);
	return result;
}

static void note_post(sem_t *sem, struct stats_holder *debt)
{
	uint32_t number = stats_lock_known(sem, STATS_SEM);

	if (number == 0)
		return;
	if (observe_give(sem, STATS_SEM, debt)) {
		stats_turn_returned(number);
		return;
	}
	if (!stats_lock_has(number, STATS_SIGNALED)) {
		observe_give_for_another(sem, NULL);
		stats_lock_signaled(sem);
	}
	stats_turn_given(sem, STATS_SEM, debt);
}

/* This may be a signal handler's call, so it opens no record and waits for nothing. */
int observe_sem_post(sem_t *sem)
{
	struct stats_holder debt = {0};

	note_post(sem, &debt);

	int result = route_sem_post(sem);

	stats_debt_charge(&debt);
	return result;
}
