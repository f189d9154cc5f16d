/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* lobby.c - scenarios for the waiters of a condition that have yet to join its queue. */
#include "common.h"
#include "sync/cond.h"

static struct aqs_cond *cond;

/* Shares the first one's bucket. It is only an address, which is all that the core needs. */
static struct aqs_sync *neighbour;

/* Under the mutex. */
static int waiting;
static bool closed;

static _Atomic bool destroyed;

static aqs_key key_of(uintptr_t address)
{
	return aqs_condition_key((const struct aqs_sync *)address, false);
}

static void create(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	cond = model_alloc(sizeof(*cond));

	const struct aqs_bucket *bucket = aqs_bucket_of(aqs_cond_key(cond));
	uintptr_t address = sizeof(*cond);

	while (aqs_bucket_of(key_of(address)) != bucket)
		address += sizeof(*cond);
	neighbour = (struct aqs_sync *)address;
}

static void wait_on(struct aqs_sync *sync, const struct aqs_deadline *deadline)
{
	struct aqs_guard guard;
	struct aqs_request request;

	aqs_mutex_guard(mutex, &guard, &request);
	if (sync == neighbour)
		aqs_await(&(struct aqs_request){.sync = sync}, &guard);
	else
		aqs_cond_wait(cond, &guard, deadline);
	expect_owner();
}

/* With no loop around the wait, a signal that goes to the wrong thread is a deadlock. */
static void wait_if_open(struct aqs_sync *sync)
{
	waiting++;
	if (!closed)
		wait_on(sync, NULL);
}

static void wait_locked(void)
{
	wait_if_open(&cond->sync);
}

static void wait_once(void)
{
	lock();
	wait_locked();
	unlock();
}

static void wait_next_door(void)
{
	lock();
	wait_if_open(neighbour);
	unlock();
}

/* Returns how many threads came in time to wait. */
static int close_up(void)
{
	model_yield();
	lock();
	closed = true;

	int count = waiting;

	unlock();
	return count;
}

static void finish(void)
{
	aqs_cond_broadcast(cond);
	model_join_all();
	expect_idle(&cond->sync);
}

static void shared_bucket(void)
{
	create();
	model_spawn(wait_once);
	model_spawn(wait_next_door);
	close_up();
	aqs_signal(key_of((uintptr_t)neighbour));
	model_join(2);
	aqs_cond_signal(cond);
}

static void sit_next_door(void)
{
	aqs_lobby_enter(key_of((uintptr_t)neighbour));
}

/* Between the signaller's look and its swap, the lobby empties and is lent to another. */
static void lent_meanwhile(void)
{
	create();
	model_spawn(wait_once);
	close_up();
	model_spawn(sit_next_door);
	aqs_cond_signal(cond);
}

static void sit(void)
{
	aqs_lobby_enter(aqs_cond_key(cond));
}

/* The same with one condition, so that the swap succeeds. */
static void seat_changes_hands(void)
{
	create();
	model_spawn(wait_once);
	close_up();
	model_spawn(sit);
	aqs_cond_broadcast(cond);
}

static void broadcast_races_move(void)
{
	create();
	model_spawn(wait_once);
	close_up();
	finish();
}

static void full(void)
{
	create();
	for (int i = 0; i < AQS_SEATS; i++)
		sit();
	EXPECT(!aqs_lobby_enter(aqs_cond_key(cond)).own);
	aqs_cond_broadcast(cond);
	model_spawn(wait_once);
	close_up();
	aqs_cond_signal(cond);
}

static void frozen_borrower(void)
{
	create();
	model_spawn_freezable(sit_next_door);
	model_is_frozen(1);
	model_spawn(wait_once);
	close_up();
	aqs_cond_signal(cond);
	model_join(2);
	model_thaw(1);
}

/* Whether a waiter has queued but not parked. A signal counts on such a one to be running. */
static bool is_on_way_to_sleep(void)
{
	struct aqs_visit visit;

	return aqs_queue_first(&visit, aqs_cond_key(cond)) && !(visit.status & AQS_PARKED);
}

/* Thread 1 is frozen in its seat or asleep, and the one signal must reach thread 2. */
static void frozen_rival(void)
{
	create();
	model_spawn_freezable(wait_once);
	if (model_is_frozen(1) && lock_unless_frozen_holds(1)) {
		unlock();
		if (!is_on_way_to_sleep()) {
			model_spawn(wait_once);
			close_up();
			aqs_cond_signal(cond);
			model_join(2);
		}
	}
	model_thaw(1);
	close_up();
	finish();
}

/* Each waiter is owed a signal, and we, who wait only after giving them, are not. */
static void signal_and_wait(int signals)
{
	lock();
	while (signals-- > 0)
		aqs_cond_signal(cond);
	wait_on(&cond->sync, model_deadline());
	unlock();
	model_join_all();
}

static void newcomer(void)
{
	create();
	model_spawn(wait_once);
	signal_and_wait(close_up());
}

/* Thread 1 may be signalled both in its seat and in the queue. Our seat is a second waiter's. */
static void signalled_twice(void)
{
	create();
	model_spawn(wait_once);

	int others = close_up();
	struct aqs_seat seat = aqs_lobby_enter(aqs_cond_key(cond));

	signal_and_wait(others + 1);
	EXPECT(aqs_lobby_collect(aqs_cond_key(cond), seat.own));
}

static void wait_until_cancelled(void)
{
	lock();
	if (model_try(wait_locked))
		aqs_cond_signal(cond);
	unlock();
}

static void cancelled_sleeper(void)
{
	create();
	model_spawn(wait_until_cancelled);
	model_await_quiet();
	model_spawn(wait_once);
	close_up();
	model_cancel(1);
	aqs_cond_signal(cond);
}

static void destroy(void)
{
	aqs_cond_destroy(cond);
	destroyed = true;
}

/* As in glibc, destroy waits until the waiter has been signalled. */
static void destroyed_early(void)
{
	create();
	model_spawn(wait_once);
	if (close_up()) {
		model_spawn(destroy);
		model_await_quiet();
		EXPECT(!destroyed);
	}
	finish();
}

static void fork_while_seated(void)
{
	create();
	model_spawn(wait_once);
	close_up();
	model_fork();
	aqs_cond_destroy(cond);
}

const struct model_scenario lobby_scenarios[] = {
	{"lobby/shared-bucket", shared_bucket, MODEL_FAST, 2},
	{"lobby/lent-meanwhile", lent_meanwhile, MODEL_FAST, 2},
	{"lobby/seat-changes-hands", seat_changes_hands, MODEL_FAST, 3},
	{"lobby/broadcast-races-move", broadcast_races_move, MODEL_FAST, 3},
	{"lobby/full", full, MODEL_FAST, 2},
	{"lobby/frozen-borrower", frozen_borrower, MODEL_FAST, 2},
	{"lobby/frozen-rival", frozen_rival, MODEL_FAST, 1},
	{"lobby/newcomer", newcomer, MODEL_FAST, 2},
	{"lobby/signalled-twice", signalled_twice, MODEL_FAST, 2},
	{"lobby/cancelled-sleeper", cancelled_sleeper, MODEL_FAST, 2},
	{"lobby/destroyed-early", destroyed_early, MODEL_FAST, 2},
	{"lobby/fork", fork_while_seated, MODEL_FAST, 1},
	{0},
};
