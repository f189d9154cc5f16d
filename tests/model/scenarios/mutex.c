/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* mutex.c - scenarios for the mutex. */
#include "common.h"

static int order[MODEL_THREADS];
static int references;

static void finish(void)
{
	model_join_all();
	destroy_mutex();
}

static void lock_twice(void)
{
	lock_once();
	lock_once();
}

static void try_once(void)
{
	int error = aqs_mutex_trylock(mutex);

	EXPECT(error == 0 || error == EBUSY);
	if (!error) {
		expect_owner();
		unlock();
	}
}

static void lock_timed(void)
{
	const struct aqs_deadline *deadline = model_deadline();
	int error = aqs_mutex_lock(mutex, deadline);

	if (error) {
		EXPECT(error == ETIMEDOUT && aqs_os_deadline_passed(deadline));
		return;
	}
	expect_owner();
	unlock();
}

/* Starts two threads against a held mutex, and releases it at any point. */
static void release_to(void (*first)(void), void (*second)(void))
{
	create_mutex(AQS_MUTEX_NORMAL);
	lock();
	model_spawn(first);
	model_spawn(second);
	unlock();
}

/* Holds the mutex, with threads 1 and 2 asleep on it in that order. */
static void queue_up(void (*first)(void), void (*second)(void))
{
	create_mutex(AQS_MUTEX_NORMAL);
	lock();
	model_spawn(first);
	model_await_quiet();
	model_spawn(second);
	model_await_quiet();
}

static void two_threads(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	model_spawn(lock_twice);
	lock_twice();
	finish();
	EXPECT(sections == 4);
}

static void three_threads(void)
{
	release_to(lock_once, lock_once);
	lock_once();
	finish();
	EXPECT(sections == 4);
}

static void four_threads(void)
{
	queue_up(lock_once, lock_once);
	model_spawn(lock_once);
	unlock();
	finish();
	EXPECT(sections == 4);
}

static void trylock(void)
{
	release_to(lock_once, try_once);
	try_once();
	finish();
}

static void timeout(void)
{
	release_to(lock_timed, lock_once);
	finish();
}

static void timeouts_and_barging(void)
{
	queue_up(lock_timed, lock_once);
	unlock();
	lock_timed();
	finish();
}

static void timeouts_while_held(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	lock();
	model_spawn(lock_timed);
	model_spawn(lock_timed);
	model_join_all();
	EXPECT(sections == 1);
	expect_idle(&mutex->sync);
	unlock();
	finish();
}

static void lock_nested(void)
{
	lock();
	lock();
	unlock();
	EXPECT(mutex->depth == 1);
	expect_owner();
	unlock();
}

static void recursive(void)
{
	create_mutex(AQS_MUTEX_RECURSIVE);
	model_spawn(lock_nested);
	model_spawn(lock_once);
	lock_nested();
	finish();
}

static void take_a_number(void)
{
	lock();
	order[model_self()] = sections;
	unlock();
}

static void first_come_first_served(void)
{
	queue_up(take_a_number, take_a_number);
	unlock();
	take_a_number();
	finish();
	EXPECT(order[1] < order[2] && order[2] < order[0]);
}

static void drop_reference(void)
{
	lock();

	bool last = --references == 0;

	unlock();
	if (last)
		destroy_mutex();
}

static void free_on_unlock(void)
{
	references = 3;
	create_mutex(AQS_MUTEX_NORMAL);
	model_spawn(drop_reference);
	model_spawn(drop_reference);
	drop_reference();
}

/* Barges, so that a woken thread can lose and return as starving. */
static void overtake(void)
{
	unlock();
	lock();
	model_await_quiet();
}

static void starvation(void)
{
	queue_up(lock_once, lock_timed);
	overtake();
	unlock();
	try_once();
	finish();
}

static void starving_timeout(void)
{
	queue_up(lock_timed, lock_once);
	overtake();
	unlock();
	finish();
}

static void free_after_starving(void)
{
	references = 2;
	create_mutex(AQS_MUTEX_NORMAL);
	lock();
	model_spawn(drop_reference);
	model_await_quiet();
	overtake();
	unlock();
	drop_reference();
}

static void release_past_handler(void)
{
	hold_first_waiter();
	unlock();
	finish();
}

static void held_in_handler(void)
{
	queue_up(lock_once, lock_once);
	release_past_handler();
}

/* The handler may catch thread 1 in the queue, but not yet asleep. */
static void held_before_parking(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	lock();
	model_spawn(lock_once);
	model_spawn(lock_once);
	model_yield();
	hold_first_waiter();
	model_await_quiet();
	unlock();
	finish();
}

static void starving_in_handler(void)
{
	queue_up(lock_once, lock_once);
	overtake();
	release_past_handler();
}

/* Thread 1 is frozen on its way to sleep, or asleep, and the release must admit thread 2. */
static void frozen_waiter(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	lock();
	model_spawn_freezable(lock_timed);
	model_spawn(lock_once);
	model_is_frozen(1);
	unlock();
	model_join(2);
	model_thaw(1);
	finish();
}

/*
 * Thread 1 is frozen anywhere, perhaps with a wake-up to give or to use. As in glibc, the next
 * thread that has to sleep gets them all moving again.
 */
static void frozen_anywhere(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	lock();
	model_spawn_freezable(lock_once);
	model_spawn(lock_once);
	model_await_quiet();
	unlock();
	if (lock_unless_frozen_holds(1)) {
		pass_with_sleeper();
		model_join(2);
		model_thaw(1);
	}
	finish();
}

static void frozen_and_deadline(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	model_spawn_freezable(lock_once);
	model_spawn(lock_timed);
	model_join(2);
	model_thaw(1);
	finish();
}

static void take_a_number_at_priority(void)
{
	static const unsigned priorities[MODEL_THREADS] = {0, 1, 3, 2};

	model_set_priority(priorities[model_self()]);
	take_a_number();
}

static void by_priority(void)
{
	queue_up(take_a_number_at_priority, take_a_number_at_priority);
	model_spawn(take_a_number_at_priority);
	model_await_quiet();
	unlock();
	finish();
	EXPECT(order[2] < order[3] && order[3] < order[1]);
}

/* The copy is held and claims to have sleepers, but they are the original's. */
static void copied(void)
{
	queue_up(lock_once, lock_timed);

	struct aqs_mutex *copy = model_alloc(sizeof(*copy));

	copy->sync.state = mutex->sync.state;
	EXPECT(aqs_mutex_unlock(copy) == 0 && aqs_mutex_lock(copy, NULL) == 0);
	EXPECT(sections == 1);
	unlock();
	finish();
}

/* Another process's unlock wakes none of our threads, and a newcomer must not wait behind them. */
static void unlocked_elsewhere(void)
{
	queue_up(lock_once, lock_timed);
	mutex->sync.state &= ~AQS_MUTEX_HELD;
	lock_once();
	finish();
}

static void fork_while_queueing(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	lock();
	model_spawn(lock_once);
	model_spawn(lock_timed);
	model_yield();
	model_fork();
	model_spawn(lock_once);
	unlock();
	lock_once();
	model_join_all();
	EXPECT(sections == 3);
}

static void without_nodes(void)
{
	leave_nodes(1);
	model_deny_maps();
	release_to(lock_once, lock_timed);
	lock_once();
	finish();
}

const struct model_scenario mutex_scenarios[] = {
	{"mutex/two-threads", two_threads, MODEL_BOTH, 3},
	{"mutex/three-threads", three_threads, MODEL_BOTH, 2},
	{"mutex/four-threads", four_threads, MODEL_BOTH, 2},
	{"mutex/trylock", trylock, MODEL_BOTH, 2},
	{"mutex/timeout", timeout, MODEL_BOTH, 2},
	{"mutex/timeouts-and-barging", timeouts_and_barging, MODEL_BOTH, 2},
	{"mutex/timeouts-while-held", timeouts_while_held, MODEL_BOTH, 2},
	{"mutex/recursive", recursive, MODEL_BOTH, 2},
	{"mutex/first-come-first-served", first_come_first_served, MODEL_FAIR, 2},
	{"mutex/free-on-unlock", free_on_unlock, MODEL_BOTH, 2},
	{"mutex/starvation", starvation, MODEL_FAST, 2},
	{"mutex/starving-timeout", starving_timeout, MODEL_FAST, 2},
	{"mutex/free-after-starving", free_after_starving, MODEL_FAST, 2},
	{"mutex/held-in-handler", held_in_handler, MODEL_FAST, 2},
	{"mutex/held-before-parking", held_before_parking, MODEL_FAST, 2},
	{"mutex/starving-in-handler", starving_in_handler, MODEL_FAST, 2},
	{"mutex/frozen-waiter", frozen_waiter, MODEL_FAST, 1},
	{"mutex/frozen-anywhere", frozen_anywhere, MODEL_FAST, 1},
	{"mutex/frozen-and-deadline", frozen_and_deadline, MODEL_BOTH, 1},
	{"mutex/by-priority", by_priority, MODEL_FAIR, 1},
	{"mutex/copied", copied, MODEL_BOTH, 1},
	{"mutex/unlocked-elsewhere", unlocked_elsewhere, MODEL_BOTH, 2},
	{"mutex/fork", fork_while_queueing, MODEL_BOTH, 2},
	{"mutex/without-nodes", without_nodes, MODEL_BOTH, 2},
	{0},
};
