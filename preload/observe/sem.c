/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sem.c - the semaphore part of observe.h.
 */
#include "observe/call.h"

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

int observe_sem_init(sem_t *sem, int shared, unsigned value)
{
	stats_lock_forget(sem);
	return route_sem_init(sem, shared, value);
}

int observe_sem_destroy(sem_t *sem)
{
	stats_lock_forget(sem);
	return route_sem_destroy(sem);
}

int observe_sem_wait(sem_t *sem, struct timeout timeout)
{
	static const struct acquirer how = {must_give_way, try_now, acquire};
	const struct stats_object object = object_of(sem);
	int saved = errno;

	/* These forms act on a pending cancel even when a token is there for the first attempt. */
	if (timeout.form != TIMEOUT_CLOCK)
		pthread_testcancel();

	int error = observe_acquire(&how, &object, timeout);
	errno = error ? error : saved;
	if (error)
		return -1;
	observe_count(object, false, false);
	return 0;
}

int observe_sem_trywait(sem_t *sem)
{
	int result = route_sem_trywait(sem);

	if (result == 0)
		observe_count(object_of(sem), false, false);
	return result;
}

int observe_sem_post(sem_t *sem)
{
	return route_sem_post(sem);
}
