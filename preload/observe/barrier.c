/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * barrier.c - the barrier part of observe.h.
 */
#include "observe/call.h"

int observe_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
			 unsigned count)
{
	return observe_made((struct stats_object){barrier, STATS_BARRIER, NULL}, 0,
			    route_barrier_init(barrier, attributes, count));
}

int observe_barrier_destroy(pthread_barrier_t *barrier)
{
	stats_lock_forget(barrier);
	return route_barrier_destroy(barrier);
}

int observe_barrier_wait(pthread_barrier_t *barrier)
{
	struct observed_wait wait;

	observe_wait_begin(&wait, &(struct stats_wish){.object = {barrier, STATS_BARRIER, NULL},
						       .caller = STATS_CALLER});

	int result = route_barrier_wait(barrier);

	/* The serial thread is the last to arrive, and waits for nobody. */
	observe_wait_end(&wait, result == PTHREAD_BARRIER_SERIAL_THREAD ? EAGAIN : result);
	observe_wait_count(&wait);
	return result;
}
