/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * cond.c - the condition part of observe.h.
 */
#include "observe/call.h"
#include "stats/turns.h"

int observe_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attributes)
{
	return observe_made((struct stats_object){cond, STATS_COND, NULL}, 0,
			    route_cond_init(cond, attributes));
}

int observe_cond_destroy(pthread_cond_t *cond)
{
	stats_lock_forget(cond);
	stats_turn_forget(cond);
	return route_cond_destroy(cond);
}

int observe_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex, struct timeout timeout)
{
	bool held = observe_mutex_suspend(mutex);
	const struct stats_wish wish = {
		.object = {cond, STATS_COND, NULL},
		.caller = STATS_CALLER,
		.flags = timeout.at ? STATS_WAIT_TIMED : 0,
		.guard = mutex,
		.goes_on = held && stats_turn_wanted(cond, STATS_COND),
	};
	struct observed_wait wait;

	observe_wait_begin(&wait, &wish);

	int error = route_cond_wait(cond, mutex, timeout);
	bool waited = observe_acquired(error) || error == ETIMEDOUT;

	observe_wait_end(&wait, error);
	if (waited)
		observe_wait_count(&wait);
	if (held && error != ENOTRECOVERABLE && stats_thread_is_listed(stats_memory)) {
		struct stats_calls calls = stats_calls_of(wish.caller);

		stats_hold_begin(stats_self.thread, (uintptr_t)mutex, calls);
		if (waited)
			stats_turn_taken(cond, wait.wait.number, calls);
	}
	return error;
}

static int wake(pthread_cond_t *cond, int (*route)(pthread_cond_t *))
{
	struct stats_holder debt = {0};

	stats_turn_given(cond, STATS_COND, &debt);

	int error = route(cond);

	stats_debt_charge(&debt);
	return error;
}

int observe_cond_signal(pthread_cond_t *cond)
{
	return wake(cond, route_cond_signal);
}

int observe_cond_broadcast(pthread_cond_t *cond)
{
	return wake(cond, route_cond_broadcast);
}
