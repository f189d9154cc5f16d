/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * cond.c - the condition part of observe.h.
 */
#include "observe/call.h"

int observe_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attributes)
{
	stats_lock_forget(cond);
	return route_cond_init(cond, attributes);
}

int observe_cond_destroy(pthread_cond_t *cond)
{
	stats_lock_forget(cond);
	return route_cond_destroy(cond);
}

int observe_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex, struct timeout timeout)
{
	observe_mutex_release(mutex);

	struct observed_wait wait =
		observe_wait_begin(&(struct stats_object){cond, STATS_COND, NULL});
	int error = route_cond_wait(cond, mutex, timeout);

	observe_wait_end(&wait, error);
	if (observe_acquired(error) || error == ETIMEDOUT)
		observe_wait_count(&wait);
	return error;
}

int observe_cond_signal(pthread_cond_t *cond)
{
	return route_cond_signal(cond);
}

int observe_cond_broadcast(pthread_cond_t *cond)
{
	return route_cond_broadcast(cond);
}
