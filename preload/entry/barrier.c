/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* barrier.c - pthread_barrier_*. */
#include "entry/export.h"
#include "observe/observe.h"

ENTRY int entry_pthread_barrier_init(pthread_barrier_t *barrier,
				     const pthread_barrierattr_t *attributes, unsigned count)
{
	return DISPATCH(barrier_init)(barrier, attributes, count);
}
EXPORT_MERGED(pthread_barrier_init, VERSION_FIRST);

ENTRY int entry_pthread_barrier_destroy(pthread_barrier_t *barrier)
{
	return DISPATCH(barrier_destroy)(barrier);
}
EXPORT_MERGED(pthread_barrier_destroy, VERSION_FIRST);

ENTRY int entry_pthread_barrier_wait(pthread_barrier_t *barrier)
{
	return DISPATCH(barrier_wait)(barrier);
}
EXPORT_MERGED(pthread_barrier_wait, VERSION_FIRST);
