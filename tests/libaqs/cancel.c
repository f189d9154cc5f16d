/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cancel.c - cancels a sleeping waiter. It needs no harness, so it can be linked in any way. */
#include <aqs.h>
#include <pthread.h>
#include <unistd.h>

/* Names of the core's, which a program is free to use. */
int aqs_acquire, aqs_release, aqs_buckets, aqs_fair_mode;

static aqs_sync_t gate;

static int try_pass(uint64_t *open, uint64_t unused)
{
	(void)unused;
	return *open ? 0 : EBUSY;
}

static void *pass(void *unused)
{
	aqs_sync_acquire(&gate, 0, AQS_CANCELLABLE);
	return unused;
}

int main(void)
{
	pthread_t thread;
	void *result;

	if (aqs_sync_init(&gate, &(struct aqs_hooks){.try_acquire = try_pass}, 0, AQS_FAIR) ||
	    pthread_create(&thread, NULL, pass, NULL))
		return 1;
	do
		usleep(10000);
	while (!aqs_sync_has_queued(&gate));
	return pthread_cancel(thread) || pthread_join(thread, &result) ||
	       result != PTHREAD_CANCELED || aqs_sync_destroy(&gate);
}
