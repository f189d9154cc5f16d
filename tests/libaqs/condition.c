/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* condition.c - aqs_condition_*, as aqs(3) describes them. The main thread is owner number 1. */
#include <pthread.h>

#include "harness/task.h"
#include "harness/timing.h"
#include "policies.h"

#define THREADS 4

static aqs_sync_t lock;
static aqs_condition_t condition;

static void init(void)
{
	init_lock(&lock);
	OK(aqs_condition_init(&condition, &lock));
}

static void unlock(void *self)
{
	OK(aqs_sync_release(&lock, (uintptr_t)self, 0));
}

static int wait_once(void *self)
{
	OK(aqs_sync_acquire(&lock, (uintptr_t)self, 0));
	pthread_cleanup_push(unlock, self);
	OK(aqs_condition_wait(&condition, (uintptr_t)self, AQS_CANCELLABLE));
	pthread_cleanup_pop(1);
	return 0;
}

static struct task *spawn_waiting(uintptr_t self)
{
	size_t before = aqs_condition_queue_length(&condition);
	struct task *task = spawn(wait_once, (void *)self);

	AWAIT(aqs_condition_queue_length(&condition) == before + 1 && !aqs_sync_state(&lock));
	await_blocked(task);
	return task;
}

CASE(misuse, ALL)
{
	const struct timespec bad = {.tv_nsec = -1};

	EQUAL(aqs_condition_signal(&condition), EINVAL);
	EQUAL(aqs_condition_broadcast(NULL), EINVAL);
	EQUAL(aqs_condition_wait(&condition, 1, 0), EINVAL);
	EQUAL(aqs_condition_init(&condition, &lock), EINVAL);
	init_semaphore(&lock, 0);
	EQUAL(aqs_condition_init(&condition, &lock), ENOTSUP);
	init();
	EQUAL(aqs_condition_wait(&condition, 1, 0), EPERM);
	EQUAL(aqs_condition_wait(&condition, 1, AQS_MODE_SHARED), EINVAL);
	EQUAL(aqs_condition_timed_wait(&condition, 1, 0, CLOCK_REALTIME, &bad), EINVAL);
	EQUAL(aqs_condition_timed_wait(&condition, 1, 0, CLOCK_REALTIME, NULL), EINVAL);

	struct task *task = spawn_waiting(2);

	EQUAL(aqs_condition_destroy(&condition), EBUSY);
	EQUAL(aqs_condition_init(&condition, &lock), EBUSY);
	EQUAL(aqs_sync_destroy(&lock), EBUSY);
	OK(aqs_condition_signal(&condition));
	OK(join(task));
	OK(aqs_sync_destroy(&lock));
	EQUAL(aqs_condition_wait(&condition, 1, 0), EINVAL);
	OK(aqs_condition_destroy(&condition));
	EQUAL(aqs_condition_destroy(&condition), EINVAL);
}

CASE_FOR(a_signal_moves_a_sleeper_without_waking_it, ALL, ORDERS)
{
	struct task *tasks[THREADS];

	init();
	for (uintptr_t i = 0; i < THREADS; i++)
		tasks[i] = spawn_waiting(i + 2);

	long switches = switches_of(tasks[0]);

	OK(aqs_sync_acquire(&lock, 1, 0));
	OK(aqs_condition_signal(&condition));
	EQUAL(aqs_sync_queue_length(&lock), 1);
	EQUAL(aqs_condition_queue_length(&condition), THREADS - 1);
	OK(aqs_condition_broadcast(&condition));
	EQUAL(aqs_sync_queue_length(&lock), THREADS);
	CHECK(!aqs_condition_has_queued(&condition));
	OK(aqs_condition_destroy(&condition));
	await_blocked(tasks[0]);
	EQUAL(switches_of(tasks[0]), switches);
	unlock((void *)1);
	join_all(tasks, THREADS);
	OK(aqs_sync_destroy(&lock));
}

CASE_FOR(a_timeout_and_a_cancel_hold_the_lock, ALL, ORDERS)
{
	struct timespec soon = after_us(CLOCK_MONOTONIC, 3 * MILLISECOND);

	init();

	struct task *task = spawn_waiting(2);

	OK(aqs_sync_acquire(&lock, 1, 0));
	for (int i = 0; i < 2; i++)
		EQUAL(aqs_condition_timed_wait(&condition, 1, 0, CLOCK_MONOTONIC, &soon),
		      ETIMEDOUT);
	CHECK(has_passed(CLOCK_MONOTONIC, soon));
	cancel(task);
	AWAIT(aqs_sync_has_queued(&lock));
	unlock((void *)1);
	EQUAL(join(task), CANCELLED);
	EQUAL(aqs_sync_state(&lock), 0);
	OK(aqs_sync_destroy(&lock));
}

static int take_turns(void *self)
{
	static uintptr_t turn;

	for (int round = 0; round < 200; round++) {
		OK(aqs_sync_acquire(&lock, (uintptr_t)self, 0));
		while (turn % THREADS + 1 != (uintptr_t)self)
			OK(aqs_condition_wait(&condition, (uintptr_t)self, 0));
		turn++;
		OK(aqs_condition_broadcast(&condition));
		unlock(self);
	}
	return 0;
}

CASE_FOR(threads_take_turns, ALL, ORDERS)
{
	struct task *tasks[THREADS];

	init();
	for (uintptr_t i = 0; i < THREADS; i++)
		tasks[i] = spawn(take_turns, (void *)(i + 1));
	join_all(tasks, THREADS);
}
