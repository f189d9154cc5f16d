/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* barrier.c - the barrier part of route.h. */
#include "glibc/functions.h"
#include "route/route.h"

static bool is_ours(pthread_barrier_t *barrier)
{
	return settings_take(FAMILY_BARRIER) && barrier_is_private(barrier);
}

int route_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
		       unsigned count)
{
	int shared = PTHREAD_PROCESS_PRIVATE;

	if (attributes)
		pthread_barrierattr_getpshared(attributes, &shared);
	if (!settings_take(FAMILY_BARRIER) || shared != PTHREAD_PROCESS_PRIVATE)
		return GLIBC(pthread_barrier_init)(barrier, attributes, count);
	return aqs_barrier_init(as_barrier(barrier), count);
}

int route_barrier_destroy(pthread_barrier_t *barrier)
{
	if (!is_ours(barrier))
		return GLIBC(pthread_barrier_destroy)(barrier);
	aqs_barrier_destroy(as_barrier(barrier));
	return 0;
}

int route_barrier_wait(pthread_barrier_t *barrier)
{
	if (!is_ours(barrier))
		return GLIBC(pthread_barrier_wait)(barrier);
	return aqs_barrier_wait(as_barrier(barrier)) ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}
