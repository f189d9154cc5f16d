// SPDX-License-Identifier: LGPL-2.1-or-later
/* early.c - a preload whose constructor makes a timed wait. Listed last, it runs first. */
#include <errno.h>
#include <semaphore.h>
#include <stdlib.h>
#include <time.h>

__attribute__((constructor)) static void wait_until_now(void)
{
	struct timespec now;
	sem_t empty;

	if (sem_init(&empty, 0, 0) != 0 || clock_gettime(CLOCK_REALTIME, &now) != 0 ||
	    sem_timedwait(&empty, &now) == 0 || errno != ETIMEDOUT)
		abort();
}
