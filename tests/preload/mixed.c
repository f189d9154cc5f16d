// SPDX-License-Identifier: LGPL-2.1-or-later
/* mixed.c - objects that go to glibc, alone and together with those that do not. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <aio.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

CASE_FOR(excludes, ALL, GLIBC_KINDS)
{
	struct lock *lock = held_lock();

	EQUAL(in_thread(lock_try, lock), EBUSY);
	EQUAL(in_thread(lock_time_out, lock), ETIMEDOUT);
	OK(lock_release(lock));
	check_excludes(lock);
	OK(lock_destroy(lock));
}

CASE(ceiling_is_kept, ALL)
{
	pthread_mutex_t mutex;
	int ceiling;

	mutex_init(&mutex, "protect");
	OK(pthread_mutex_setprioceiling(&mutex, 7, &ceiling));
	OK(pthread_mutex_getprioceiling(&mutex, &ceiling));
	EQUAL(ceiling, 7);
	OK(pthread_mutex_destroy(&mutex));
}

CASE(robust_mutex_reports_a_dead_owner, ALL)
{
	struct lock lock;

	lock_init(&lock, "robust");
	OK(in_thread(lock_take, &lock));
	EQUAL(lock_take(&lock), EOWNERDEAD);
	OK(pthread_mutex_consistent(&lock.mutex));
	OK(lock_release(&lock));
	check_excludes(&lock);
}

CASE_FOR(private_cond_with, ALL, "shared robust inherit")
{
	struct monitor *monitor = new_monitor(variant());
	struct task *waiter = spawn_blocked(monitor_take, monitor);

	cancel(waiter);
	EQUAL(join(waiter), CANCELLED);
	EQUAL(monitor_time_out(monitor), ETIMEDOUT);
	check_ping_pong(monitor);
}

CASE_FOR(mutex_is_busy_until_its_waiters_are_back, ALL, "shared inherit default")
{
	struct monitor *monitor = new_monitor(variant());
	struct task *waiters[2];

	spawn_all_blocked(waiters, LENGTH(waiters), monitor_take, monitor);
	EQUAL(lock_destroy(&monitor->lock), EBUSY);
	cancel(waiters[0]);
	EQUAL(join(waiters[0]), CANCELLED);
	EQUAL(monitor_time_out(monitor), ETIMEDOUT);
	EQUAL(lock_destroy(&monitor->lock), EBUSY);
	monitor_give(monitor, 1);
	OK(join(waiters[1]));
	OK(lock_destroy(&monitor->lock));
}

CASE(refused_wait_leaves_the_mutex_idle, ALL)
{
	struct monitor *monitor = new_monitor("inherit");

	EQUAL(monitor_wait(monitor), EPERM);
	OK(lock_destroy(&monitor->lock));
}

CASE(private_cond_returns_the_unlock_error, ALL)
{
	struct monitor *monitor = new_monitor("robust");

	EQUAL(monitor_wait(monitor), EPERM);
	check_ping_pong(monitor);
	OK(pthread_cond_destroy(&monitor->cond));
}

static struct timespec deadline;

static int wait_briefly(void *argument)
{
	struct monitor *monitor = argument;
	int error;

	OK(lock_take(&monitor->lock));
	monitor->entered++;
	if (variant_is("signalled"))
		return monitor_wait(monitor);
	do {
		deadline = after_us(CLOCK_REALTIME, 5 * MILLISECOND);
		error = pthread_cond_timedwait(&monitor->cond, &monitor->lock.mutex, &deadline);
	} while (error == ETIMEDOUT && monitor->tokens == 0);
	return error;
}

static int spoil_the_mutex(void *monitor)
{
	struct monitor *self = monitor;

	monitor_await_entered(self, 1);
	self->tokens = 1;
	if (variant_is("signalled"))
		OK(pthread_cond_signal(&self->cond));
	AWAIT(has_passed(CLOCK_REALTIME, deadline));
	return 0;
}

CASE_FOR(dead_owner_gets_through_a_wait, ALL, "signalled expired")
{
	struct monitor *monitor = new_monitor("robust");
	struct task *waiter = spawn(wait_briefly, monitor);

	OK(in_thread(spoil_the_mutex, monitor));
	EQUAL(join(waiter), EOWNERDEAD);
}

CASE_FOR(unrecoverable_gets_through_a_wait, ALL, "signalled")
{
	struct monitor *monitor = new_monitor("robust");
	struct task *waiter = spawn_blocked(wait_briefly, monitor);

	OK(in_thread(lock_take, &monitor->lock));
	EQUAL(lock_take(&monitor->lock), EOWNERDEAD);
	OK(lock_release(&monitor->lock));
	OK(pthread_cond_signal(&monitor->cond));
	EQUAL(join(waiter), ENOTRECOVERABLE);
}

CASE_FOR(shared_cond_with, ALL, MUTEX_TYPES)
{
	struct monitor monitor;
	struct task *waiters[4];

	monitor_init(&monitor, variant(), "shared");
	check_ping_pong(&monitor);
	EQUAL(monitor_time_out(&monitor), ETIMEDOUT);
	spawn_all_blocked(waiters, LENGTH(waiters), monitor_take, &monitor);
	EQUAL(lock_destroy(&monitor.lock), EBUSY);
	monitor_give(&monitor, LENGTH(waiters));
	join_all(waiters, LENGTH(waiters));
	OK(pthread_cond_destroy(&monitor.cond));
	OK(lock_destroy(&monitor.lock));
}

CASE_FOR(shared_cond_cancel_restores_the_mutex, ALL, WAIT_FORMS)
{
	struct monitor monitor;

	monitor_init(&monitor, "errorcheck", "shared");
	EQUAL(monitor_wait(&monitor), EPERM);
	struct task *waiter = spawn_blocked(monitor_take, &monitor);

	cancel(waiter);
	EQUAL(join(waiter), CANCELLED);
	check_ping_pong(&monitor);
}

CASE(named_semaphore, ALL)
{
	char name[64];

	(void)snprintf(name, sizeof(name), "/aqsshim-test-%d", getpid());
	sem_t *sem = sem_open(name, O_CREAT | O_EXCL, 0600, 0);

	if (sem == SEM_FAILED && errno != EEXIST)
		skip("needs a writable /dev/shm");
	CHECK(sem != SEM_FAILED);
	OK(sem_unlink(name));
	pid_t child = fork();

	if (child == 0)
		_exit(sem_wait(sem));
	AWAIT(is_asleep(child));
	OK(sem_post(sem));
	reap(child);
	EQUAL(error_of(sem_trywait(sem)), EAGAIN);
	OK(sem_close(sem));
}

static void give_token(union sigval monitor)
{
	monitor_give(monitor.sival_ptr, 1);
}

/* These threads of glibc's use its locks directly, and then call into the program. */
CASE_FOR(callback_from_a_glibc_thread, ALL, "timer aio")
{
	struct monitor *monitor = new_monitor("default");
	struct sigevent event = {.sigev_notify = SIGEV_THREAD,
				 .sigev_notify_function = give_token,
				 .sigev_value.sival_ptr = monitor};
	struct itimerspec soon = {.it_value.tv_nsec = 1000000};
	char byte;
	struct aiocb request = {.aio_fildes = open("/dev/zero", O_RDONLY),
				.aio_buf = &byte,
				.aio_nbytes = 1,
				.aio_sigevent = event};
	timer_t timer;

	if (variant_is("timer")) {
		OK(timer_create(CLOCK_MONOTONIC, &event, &timer));
		OK(timer_settime(timer, 0, &soon, NULL));
	} else {
		OK(aio_read(&request));
	}
	OK(monitor_take(monitor));
}
