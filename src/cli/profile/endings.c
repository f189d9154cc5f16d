/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * endings.c - see endings.h.
 *
 * The kernel reports a file as closed when its last mapping goes. The first report is the process's
 * own; a later one is of the page that its children keep. A write makes the file a new record.
 */
#include "cli/profile/endings.h"

#include <jansson.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "cli/base/clock.h"
#include "cli/base/memory.h"
#include "cli/record/values.h"

struct endings {
	int fd;
	int watch;
	pthread_t thread;
	pthread_mutex_t lock; /* of reading `fd`, and of what follows */
	json_t *times;
	bool over;
};

static void take_events(struct endings *endings)
{
	_Alignas(struct inotify_event) char events[4096];

	for (ssize_t size; (size = read(endings->fd, events, sizeof(events))) > 0;) {
		for (const char *at = events; at < events + size;) {
			const struct inotify_event *event = (const void *)at;

			endings->over |= (event->mask & IN_IGNORED) != 0;
			if (event->mask & IN_MODIFY)
				json_object_del(endings->times, event->name);
			if ((event->mask & IN_CLOSE_WRITE) &&
			    !json_object_get(endings->times, event->name))
				record_add(endings->times, event->name, (uint64_t)clock_now_ns());
			at += sizeof(*event) + event->len;
		}
	}
}

static void *keep_watch(void *argument)
{
	struct endings *endings = argument;

	for (bool over = false; !over;) {
		poll(&(struct pollfd){.fd = endings->fd, .events = POLLIN}, 1, -1);
		pthread_mutex_lock(&endings->lock);
		take_events(endings);
		over = endings->over;
		pthread_mutex_unlock(&endings->lock);
	}
	return NULL;
}

/* Signals are for the main thread. */
static bool start_thread(struct endings *endings)
{
	sigset_t all;
	sigset_t before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);

	int error = pthread_create(&endings->thread, NULL, keep_watch, endings);

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return error == 0;
}

static void release(struct endings *endings)
{
	if (endings->fd >= 0)
		close(endings->fd);
	json_decref(endings->times);
	free(endings);
}

struct endings *endings_watch(const char *folder)
{
	struct endings *endings = allocated(malloc(sizeof(*endings)));

	*endings = (struct endings){.fd = inotify_init1(IN_CLOEXEC | IN_NONBLOCK),
				    .lock = PTHREAD_MUTEX_INITIALIZER,
				    .times = json_object()};
	endings->watch = inotify_add_watch(endings->fd, folder, IN_CLOSE_WRITE | IN_MODIFY);
	if (endings->watch >= 0 && start_thread(endings))
		return endings;
	release(endings);
	return NULL;
}

uint64_t endings_time(struct endings *endings, const char *name)
{
	if (!endings)
		return 0;
	pthread_mutex_lock(&endings->lock);
	/* Lets the thread catch up. */
	while (!endings->over &&
	       poll(&(struct pollfd){.fd = endings->fd, .events = POLLIN}, 1, 0) > 0) {
		pthread_mutex_unlock(&endings->lock);
		sched_yield();
		pthread_mutex_lock(&endings->lock);
	}

	uint64_t time = record_get(endings->times, name);

	pthread_mutex_unlock(&endings->lock);
	return time;
}

void endings_stop(struct endings *endings)
{
	if (!endings)
		return;
	inotify_rm_watch(endings->fd, endings->watch);
	pthread_join(endings->thread, NULL);
	release(endings);
}
