// SPDX-License-Identifier: LGPL-2.1-or-later
/* errno.c - errno survives every call but a semaphore's failure, whatever the kernel said. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"

#include <errno.h>
#include <signal.h>

#define KEEPS_ERRNO(call, expected) (errno = EDOM, EQUAL(call, expected), EQUAL(errno, EDOM))

static int use_held_lock(void *argument)
{
	struct lock *lock = argument;

	if (lock->family != SEM) {
		KEEPS_ERRNO(lock_try(lock), EBUSY);
		KEEPS_ERRNO(lock_timed(lock, (struct timespec){1, 0}), ETIMEDOUT);
	}
	KEEPS_ERRNO(lock_hammer(lock), 0);
	return 0;
}

CASE_FOR(kept_by_locks, ALL, EACH_FAMILY " shared shared_sem")
{
	struct lock *lock = held_lock();
	struct task *users[3];

	if (lock->family != SEM && !variant_is("rwlock"))
		KEEPS_ERRNO(lock_time_out(lock), ETIMEDOUT);
	spawn_all_blocked(users, LENGTH(users), use_held_lock, lock);
	interrupt(users[0], lock->family == SEM ? SA_RESTART : 0);
	KEEPS_ERRNO(lock_release(lock), 0);
	join_all(users, LENGTH(users));
	KEEPS_ERRNO(lock_destroy(lock), 0);
}

static int take_token(void *monitor)
{
	KEEPS_ERRNO(monitor_take(monitor), 0);
	return 0;
}

CASE_FOR(kept_by_conditions, ALL, WAIT_FORMS)
{
	struct monitor *monitor = new_monitor("default");
	struct task *waiter = spawn_blocked(take_token, monitor);

	KEEPS_ERRNO(monitor_time_out(monitor), ETIMEDOUT);
	interrupt(waiter, 0);
	await_blocked(waiter);
	KEEPS_ERRNO((monitor_give(monitor, 1), 0), 0);
	OK(join(waiter));
}

static int meet(void *barrier)
{
	KEEPS_ERRNO(pthread_barrier_wait(barrier) > 0, false);
	return 0;
}

CASE(kept_by_barriers, ALL)
{
	pthread_barrier_t barrier;

	KEEPS_ERRNO(pthread_barrier_init(&barrier, NULL, 2), 0);
	struct task *waiter = spawn_blocked(meet, &barrier);

	interrupt(waiter, 0);
	await_blocked(waiter);
	OK(meet(&barrier));
	OK(join(waiter));
}
