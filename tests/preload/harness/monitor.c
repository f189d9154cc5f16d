// SPDX-License-Identifier: LGPL-2.1-or-later
/* monitor.c - a mutex and a condition that hand out tokens. */
#include "monitor.h"

#include "case.h"
#include "task.h"
#include "timing.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
	TURNS_EACH = 200
};

void cond_init(pthread_cond_t *cond, const char *kind)
{
	pthread_condattr_t attr;

	OK(pthread_condattr_init(&attr));
	if (strcmp(kind, "monotonic") == 0)
		OK(pthread_condattr_setclock(&attr, CLOCK_MONOTONIC));
	if (strcmp(kind, "shared") == 0)
		OK(pthread_condattr_setpshared(&attr, PTHREAD_PROCESS_SHARED));
	OK(pthread_cond_init(cond, strcmp(kind, "default") == 0 ? NULL : &attr));
}

void monitor_init(struct monitor *monitor, const char *mutex_kind, const char *cond_kind)
{
	lock_init(&monitor->lock, mutex_kind);
	cond_init(&monitor->cond, cond_kind);
	monitor->tokens = 0;
	monitor->entered = 0;
	monitor->turns = 0;
}

struct monitor *new_monitor(const char *mutex_kind)
{
	static struct monitor monitor;

	monitor_init(&monitor, mutex_kind, "default");
	return &monitor;
}

int monitor_wait(struct monitor *monitor)
{
	pthread_mutex_t *mutex = &monitor->lock.mutex;
	struct timespec deadline;

	if (variant_is("timedwait")) {
		deadline = after_us(CLOCK_REALTIME, AN_HOUR);
		return pthread_cond_timedwait(&monitor->cond, mutex, &deadline);
	}
	if (variant_is("clockwait")) {
		deadline = after_us(CLOCK_MONOTONIC, AN_HOUR);
		return pthread_cond_clockwait(&monitor->cond, mutex, CLOCK_MONOTONIC, &deadline);
	}
	return pthread_cond_wait(&monitor->cond, mutex);
}

void monitor_give(struct monitor *monitor, int tokens)
{
	OK(lock_take(&monitor->lock));
	monitor->tokens += tokens;
	if (tokens == 1)
		OK(pthread_cond_signal(&monitor->cond));
	else
		OK(pthread_cond_broadcast(&monitor->cond));
	OK(lock_release(&monitor->lock));
}

void monitor_await_entered(struct monitor *monitor, int takers)
{
	for (;;) {
		OK(lock_take(&monitor->lock));
		if (monitor->entered >= takers)
			return;
		OK(lock_release(&monitor->lock));
		nap_us(1);
	}
}

static void unlock_after_cancel(void *argument)
{
	struct lock *lock = argument;

	EQUAL(lock->mutex.__data.__owner, gettid());
	OK(lock_release(lock));
}

int monitor_take(void *monitor)
{
	struct monitor *self = monitor;

	OK(lock_take(&self->lock));
	pthread_cleanup_push(unlock_after_cancel, &self->lock);
	self->entered++;
	while (self->tokens == 0)
		OK(monitor_wait(self));
	self->tokens--;
	pthread_cleanup_pop(0);
	return lock_release(&self->lock);
}

int monitor_time_out(void *monitor)
{
	struct monitor *self = monitor;
	struct timespec deadline = after_us(CLOCK_REALTIME, 2 * MILLISECOND);

	OK(lock_take(&self->lock));
	int error = pthread_cond_timedwait(&self->cond, &self->lock.mutex, &deadline);

	if (error == ETIMEDOUT)
		CHECK(has_passed(CLOCK_REALTIME, deadline));
	OK(lock_release(&self->lock));
	return error;
}

static int play(struct monitor *monitor, int side)
{
	OK(lock_take(&monitor->lock));
	for (int i = 0; i < TURNS_EACH; i++) {
		while (monitor->turns % 2 != side)
			OK(monitor_wait(monitor));
		monitor->turns++;
		OK(pthread_cond_signal(&monitor->cond));
	}
	return lock_release(&monitor->lock);
}

int monitor_play_even(void *monitor)
{
	return play(monitor, 0);
}

int monitor_play_odd(void *monitor)
{
	return play(monitor, 1);
}

void check_ping_pong(struct monitor *monitor)
{
	monitor->turns = 0;
	struct task *other = spawn(monitor_play_odd, monitor);

	OK(monitor_play_even(monitor));
	OK(join(other));
	EQUAL(monitor->turns, 2 * TURNS_EACH);
}
