/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cond.c - scenarios for the condition variable. */
#include "sync/cond.h"

#include "common.h"

static struct aqs_cond *cond;

/* Under the mutex. */
static int items;
static bool closed;
static int references;

static void create(void)
{
	create_mutex(AQS_MUTEX_NORMAL);
	cond = model_alloc(sizeof(*cond));
	aqs_cond_init(cond, CLOCK_MONOTONIC);
}

static void destroy_cond(void)
{
	aqs_cond_destroy(cond);
	model_free(cond, sizeof(*cond));
}

static void finish(void)
{
	model_join_all();
	expect_idle(&cond->sync);
	destroy_cond();
	destroy_mutex();
}

static int wait_with(const struct aqs_deadline *deadline, bool transfer)
{
	struct aqs_guard guard;
	struct aqs_request request;

	aqs_mutex_guard(mutex, &guard, transfer ? &request : NULL);

	int error = aqs_cond_wait(cond, &guard, deadline);

	expect_owner();
	EXPECT(error == 0 || (error == ETIMEDOUT && aqs_os_deadline_passed(deadline)));
	return error;
}

/* A wait that times out takes no item, so it must have taken no signal either. */
static void take_item(const struct aqs_deadline *deadline, bool transfer)
{
	while (!items && !closed)
		if (wait_with(deadline, transfer))
			return;
	items -= items > 0;
}

static void take_untimed(void)
{
	take_item(NULL, true);
}

static void consume(void)
{
	lock();
	take_untimed();
	unlock();
}

static void consume_timed(void)
{
	lock();
	take_item(model_deadline(), true);
	unlock();
}

/* As when the mutex is one of glibc's. */
static void consume_untransferred(void)
{
	lock();
	take_item(NULL, false);
	unlock();
}

static void consume_until_cancelled(void)
{
	lock();
	if (!model_try(take_untimed))
		expect_owner();
	unlock();
}

static void produce_inside(void)
{
	lock();
	items++;
	aqs_cond_signal(cond);
	unlock();
}

static void produce_outside(void)
{
	lock();
	items++;
	unlock();
	aqs_cond_signal(cond);
}

static void close_inside(void)
{
	lock();
	closed = true;
	aqs_cond_broadcast(cond);
	unlock();
}

static void start(void (*first)(void), void (*second)(void))
{
	create();
	model_spawn(first);
	model_spawn(second);
}

static void queue_up(void (*first)(void), void (*second)(void))
{
	create();
	model_spawn(first);
	model_await_quiet();
	model_spawn(second);
	model_await_quiet();
}

/* Thread 1 may have left without the item, but then thread 2 must have had it. */
static void expect_item_taken(void)
{
	model_join(1);
	model_await_quiet();
	EXPECT(items == 0);
	close_inside();
	finish();
}

static void one_waiter(void)
{
	create();
	model_spawn(consume);
	produce_inside();
	finish();
}

static void transfer(void)
{
	start(consume, consume);
	produce_inside();
	produce_inside();
	finish();
}

static void signal_without_mutex(void)
{
	start(consume, consume);
	produce_outside();
	produce_outside();
	finish();
}

static void two_signallers(void)
{
	queue_up(consume, consume);
	model_spawn(produce_outside);
	produce_outside();
	finish();
}

static void broadcast(void)
{
	queue_up(consume, consume);
	model_spawn(consume);
	close_inside();
	finish();
}

static void broadcast_without_mutex(void)
{
	start(consume_timed, consume);
	lock();
	closed = true;
	unlock();
	aqs_cond_broadcast(cond);
	finish();
}

static void mixed_waiters(void)
{
	start(consume_untransferred, consume);
	produce_outside();
	produce_inside();
	finish();
}

static void wait_once(void)
{
	lock();
	wait_with(NULL, true);
	unlock();
}

/* The signal is for thread 1, and a thread that waits later must not steal it. */
static void late_waiter(void)
{
	create();
	model_spawn(wait_once);
	model_await_quiet();
	model_spawn(consume_timed);
	aqs_cond_signal(cond);
	finish();
}

static void timeout_races_signal(void)
{
	queue_up(consume_timed, consume);
	produce_outside();
	expect_item_taken();
}

static void cancel_first(void)
{
	model_cancel(1);
}

static void cancel_races_signal(void)
{
	queue_up(consume_until_cancelled, consume);
	model_spawn(cancel_first);
	produce_outside();
	expect_item_taken();
}

static void cancel_after_transfer(void)
{
	queue_up(consume_until_cancelled, consume);
	lock();
	items++;
	aqs_cond_signal(cond);
	model_cancel(1);
	unlock();
	expect_item_taken();
}

static void close_and_free(void)
{
	lock();
	closed = true;
	aqs_cond_broadcast(cond);
	destroy_cond();
	unlock();
	model_join_all();
	destroy_mutex();
}

static void free_while_expiring(void)
{
	queue_up(consume, consume_timed);
	close_and_free();
}

static void free_while_cancelling(void)
{
	queue_up(consume_until_cancelled, consume);
	model_cancel(1);
	close_and_free();
}

static void consume_and_free(void)
{
	lock();
	take_untimed();

	bool last = --references == 0;

	unlock();
	if (last) {
		destroy_cond();
		destroy_mutex();
	}
}

/* The waiters free both objects, though the broadcast may not have returned. */
static void freed_by_waiter(void)
{
	references = 2;
	queue_up(consume_and_free, consume_and_free);
	lock();
	closed = true;
	unlock();
	aqs_cond_broadcast(cond);
}

static void held_in_handler(void)
{
	queue_up(consume, consume);
	hold_first_waiter();
	close_inside();
	finish();
}

/* Thread 1 is frozen somewhere in its wait, and the one signal must reach thread 2. */
static void signal_past_frozen(void (*first)(void), void (*produce)(void))
{
	create();
	model_spawn_freezable(first);
	if (lock_unless_frozen_holds(1)) {
		unlock();
		model_spawn(consume);
		if (!model_is_frozen(1))
			produce();
		produce();
		model_join(2);
		model_thaw(1);
	}
	close_inside();
	finish();
}

static void frozen_waiter(void)
{
	signal_past_frozen(consume, produce_outside);
}

static void frozen_waiter_transferred(void)
{
	signal_past_frozen(consume, produce_inside);
}

static void frozen_while_expiring(void)
{
	signal_past_frozen(consume_timed, produce_inside);
}

/* Wherever thread 1 is frozen without the mutex, our own wait ends. */
static void frozen_and_deadline(void)
{
	create();
	model_spawn_freezable(consume_timed);
	if (lock_unless_frozen_holds(1)) {
		take_item(model_deadline(), true);
		unlock();
		model_thaw(1);
	}
	finish();
}

/* Thread 1 is frozen as it passes the broadcast on, which must not cost thread 2 its wake-up. */
static void frozen_helper(void)
{
	create();
	model_spawn_freezable(consume);
	model_await_quiet();
	if (aqs_mutex_trylock(mutex) == 0) {
		unlock();
		model_spawn(consume);
		model_await_quiet();
		lock();
		closed = true;
		unlock();
		aqs_cond_broadcast(cond);
		if (lock_unless_frozen_holds(1)) {
			pass_with_sleeper();
			model_join(2);
		}
	}
	model_thaw(1);
	close_inside();
	finish();
}

static void signal_only(void)
{
	aqs_cond_signal(cond);
}

/* A frozen signaller may keep the one waiter that it has pinned, as glibc's keeps them all. */
static void frozen_signaller(void)
{
	queue_up(consume, consume);
	lock();
	model_spawn_freezable(signal_only);
	model_is_frozen(3);
	closed = true;
	aqs_cond_broadcast(cond);
	unlock();
	model_join(2);
	model_thaw(3);
	finish();
}

static void consume_urgently(void)
{
	model_set_priority(1);
	consume();
}

/* No real-time thread is ever pinned. */
static void frozen_signaller_real_time(void)
{
	queue_up(consume_urgently, consume_urgently);
	model_spawn_freezable(signal_only);
	model_is_frozen(3);
	close_inside();
	model_join(1);
	model_join(2);
	model_thaw(3);
	finish();
}

static void consume_timed_urgently(void)
{
	model_set_priority(1);
	consume_timed();
}

static void frozen_signaller_and_deadline(void)
{
	queue_up(consume_timed_urgently, consume_timed);
	model_spawn_freezable(signal_only);
	model_join(1);
	model_thaw(3);
	finish();
}

static void broadcast_only(void)
{
	aqs_cond_broadcast(cond);
}

static void consume_and_count(void)
{
	model_set_priority(1);
	lock();
	while (!closed)
		wait_with(NULL, true);
	references++;
	unlock();
}

/* Once the broadcaster has woken one, the rest follow even if it never runs again. */
static void frozen_broadcaster(void)
{
	queue_up(consume_and_count, consume_and_count);
	lock();
	closed = true;
	unlock();
	model_spawn_freezable(broadcast_only);
	model_is_frozen(3);
	lock();
	EXPECT(references != 1);
	unlock();
	model_thaw(3);
	finish();
}

/* Destroying waits for no thread that the condition has forgotten. */
static void initialised_again(void)
{
	queue_up(consume_timed, consume);
	lock();
	aqs_cond_init(cond, CLOCK_MONOTONIC);
	aqs_cond_destroy(cond);
	unlock();
	close_inside();
	finish();
}

static void fork_while_waiting(void)
{
	queue_up(consume, consume_timed);
	lock();
	aqs_cond_signal(cond);
	model_fork();
	model_spawn(consume);
	unlock();
	produce_outside();
	model_join_all();
	aqs_cond_destroy(cond);
}

static void without_nodes(void)
{
	leave_nodes(1);
	model_deny_maps();
	start(consume, consume);
	close_inside();
	finish();
}

const struct model_scenario cond_scenarios[] = {
	{"cond/one-waiter", one_waiter, MODEL_BOTH, 3},
	{"cond/transfer", transfer, MODEL_BOTH, 2},
	{"cond/signal-without-mutex", signal_without_mutex, MODEL_BOTH, 2},
	{"cond/two-signallers", two_signallers, MODEL_BOTH, 2},
	{"cond/broadcast", broadcast, MODEL_BOTH, 1},
	{"cond/broadcast-without-mutex", broadcast_without_mutex, MODEL_BOTH, 2},
	{"cond/mixed-waiters", mixed_waiters, MODEL_BOTH, 2},
	{"cond/late-waiter", late_waiter, MODEL_BOTH, 2},
	{"cond/timeout-races-signal", timeout_races_signal, MODEL_BOTH, 2},
	{"cond/cancel-races-signal", cancel_races_signal, MODEL_BOTH, 2},
	{"cond/cancel-after-transfer", cancel_after_transfer, MODEL_BOTH, 2},
	{"cond/free-while-expiring", free_while_expiring, MODEL_BOTH, 2},
	{"cond/free-while-cancelling", free_while_cancelling, MODEL_BOTH, 2},
	{"cond/freed-by-waiter", freed_by_waiter, MODEL_BOTH, 2},
	{"cond/held-in-handler", held_in_handler, MODEL_FAST, 2},
	{"cond/frozen-waiter", frozen_waiter, MODEL_FAST, 1},
	{"cond/frozen-waiter-transferred", frozen_waiter_transferred, MODEL_FAST, 1},
	{"cond/frozen-while-expiring", frozen_while_expiring, MODEL_FAST, 1},
	{"cond/frozen-and-deadline", frozen_and_deadline, MODEL_FAST, 1},
	{"cond/frozen-helper", frozen_helper, MODEL_FAST, 1},
	{"cond/frozen-signaller-and-deadline", frozen_signaller_and_deadline, MODEL_BOTH, 1},
	{"cond/frozen-signaller", frozen_signaller, MODEL_FAST, 1},
	{"cond/frozen-signaller-real-time", frozen_signaller_real_time, MODEL_FAST, 1},
	{"cond/frozen-broadcaster", frozen_broadcaster, MODEL_FAST, 1},
	{"cond/initialised-again", initialised_again, MODEL_BOTH, 1},
	{"cond/fork", fork_while_waiting, MODEL_BOTH, 2},
	{"cond/without-nodes", without_nodes, MODEL_BOTH, 2},
	{0},
};
