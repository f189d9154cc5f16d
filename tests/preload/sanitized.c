// SPDX-License-Identifier: LGPL-2.1-or-later
/* sanitized.c - a correct program, which neighbours.sh builds with each sanitizer. */
#include <pthread.h>
#include <stdio.h>
#include <time.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
static int done;

static void *finish(void *unused)
{
	pthread_mutex_lock(&mutex);
	done = 1;
	pthread_cond_signal(&cond);
	pthread_mutex_unlock(&mutex);
	return unused;
}

int main(void)
{
	const struct timespec far_off = {time(NULL) + 3600, 0};
	pthread_t thread;

	pthread_mutex_lock(&mutex);
	if (pthread_create(&thread, NULL, finish, NULL) != 0)
		return 1;
	while (!done)
		pthread_cond_timedwait(&cond, &mutex, &far_off);
	pthread_mutex_unlock(&mutex);
	return pthread_join(thread, NULL) != 0 || puts("done") < 0;
}
