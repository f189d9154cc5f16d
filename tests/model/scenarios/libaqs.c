/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libaqs.c - scenarios for waiters that differ. libaqs always runs the core in fair mode. */
#include "common.h"
#include "libaqs/object.h"

static aqs_sync_t subject;
static aqs_condition_t condition;

/* model_boot() has done it. */
void aqs_library_start(void)
{
}

static int take_permits(uint64_t *permits, uint64_t count)
{
	if (*permits < count)
		return EBUSY;
	*permits -= count;
	return 0;
}

static int give_permits(uint64_t *permits, uint64_t count)
{
	*permits += count;
	return 0;
}

static void create(aqs_hook_t *acquire, aqs_hook_t *release, uint64_t state, int flags)
{
	const struct aqs_hooks hooks = {acquire, release, acquire, release};

	EXPECT(aqs_sync_init(&subject, &hooks, state, flags) == 0);
	EXPECT(aqs_condition_init(&condition, &subject) == 0);
	model_statistic((const void *)&aqs_object_of(&subject)->turns);
}

static void finish(uint64_t state)
{
	model_join_all();
	EXPECT(aqs_sync_state(&subject) == state);
	EXPECT(aqs_condition_destroy(&condition) == 0 && aqs_sync_destroy(&subject) == 0);
}

static void give(uint64_t count)
{
	EXPECT(aqs_sync_release(&subject, count, AQS_MODE_SHARED) == 0);
}

static void take(uint64_t count)
{
	EXPECT(aqs_sync_acquire(&subject, count, AQS_MODE_SHARED) == 0);
}

static void take_one(void)
{
	take(1);
}

static void take_two(void)
{
	take(2);
}

static void small_passes_large(void)
{
	create(take_permits, give_permits, 0, AQS_BARGING);
	model_spawn(take_two);
	model_spawn(take_one);
	model_yield();
	give(1);
	model_join(2);
	give(2);
	finish(0);
}

/* The room that the first was woken for shrinks, but still suits the second. */
static void barger_leaves_a_little(void)
{
	create(take_permits, give_permits, 0, AQS_BARGING);
	model_spawn(take_two);
	model_await_quiet();
	model_spawn(take_one);
	model_await_quiet();
	give(2);
	if (aqs_sync_try_acquire(&subject, 1, AQS_MODE_SHARED) == 0) {
		model_join(2);
		give(1);
	}
	give(1);
	finish(0);
}

static void take_two_in_time(void)
{
	int error = aqs_sync_timed_acquire(&subject, 2, AQS_MODE_SHARED, CLOCK_MONOTONIC,
					   &model_deadline()->at);

	EXPECT(error == ETIMEDOUT);
}

static void fair_first_times_out(void)
{
	create(take_permits, give_permits, 1, AQS_FAIR);
	model_spawn(take_two_in_time);
	model_spawn(take_one);
	finish(0);
}

static void two_gifts(int flags)
{
	create(take_permits, give_permits, 0, flags);
	model_spawn(take_one);
	model_spawn(take_one);
	model_yield();
	give(1);
	give(1);
	finish(0);
}

static void two_gifts_barging(void)
{
	two_gifts(AQS_BARGING);
}

static void two_gifts_fair(void)
{
	two_gifts(AQS_FAIR);
}

/* Nobody releases: each acquire is what admits the next. */
static int take_turn(uint64_t *next, uint64_t turn)
{
	if (*next != turn)
		return EBUSY;
	++*next;
	return 0;
}

static void acquires_admit(void)
{
	create(take_turn, give_permits, 0, AQS_BARGING);
	model_spawn(take_two);
	model_spawn(take_one);
	model_yield();
	take(0);
	finish(3);
}

/* A lock whose state is its owner's number. */
static int own(uint64_t *owner, uint64_t self)
{
	if (*owner)
		return EBUSY;
	*owner = self;
	return 0;
}

static int disown(uint64_t *owner, uint64_t self)
{
	if (*owner != self)
		return EPERM;
	*owner = 0;
	return 0;
}

static uint64_t me(void)
{
	return (uint64_t)model_self() + 1;
}

static void enter(void)
{
	EXPECT(aqs_sync_acquire(&subject, me(), AQS_MODE_EXCLUSIVE) == 0);
}

static void leave(void)
{
	EXPECT(aqs_sync_release(&subject, me(), AQS_MODE_EXCLUSIVE) == 0);
}

static void await_section(void)
{
	enter();
	while (!sections)
		EXPECT(aqs_condition_wait(&condition, me(), AQS_CANCELLABLE) == 0);
	leave();
}

static void await_until_cancelled(void)
{
	if (!model_try(await_section))
		leave();
}

static void wait_without_holding(void)
{
	EXPECT(aqs_condition_wait(&condition, me(), 0) == EPERM);
}

static void signal_with(void (*other)(void), int flags)
{
	create(own, disown, 0, flags);
	model_spawn(other);
	model_spawn(await_section);
	model_yield();
	if (other == await_until_cancelled)
		model_cancel(1);
	enter();
	sections++;
	EXPECT(aqs_condition_broadcast(&condition) == 0);
	leave();
	finish(0);
}

static void transfer_barging(void)
{
	signal_with(await_until_cancelled, AQS_BARGING);
}

static void transfer_fair(void)
{
	signal_with(await_until_cancelled, AQS_FAIR);
}

static void transfer_of_a_stranger(void)
{
	signal_with(wait_without_holding, AQS_FAIR);
}

const struct model_scenario libaqs_scenarios[] = {
	{"libaqs/small-passes-large", small_passes_large, MODEL_FAIR, 2},
	{"libaqs/barger-leaves-a-little", barger_leaves_a_little, MODEL_FAIR, 2},
	{"libaqs/fair-first-times-out", fair_first_times_out, MODEL_FAIR, 2},
	{"libaqs/two-gifts-barging", two_gifts_barging, MODEL_FAIR, 2},
	{"libaqs/two-gifts-fair", two_gifts_fair, MODEL_FAIR, 2},
	{"libaqs/acquires-admit", acquires_admit, MODEL_FAIR, 2},
	{"libaqs/transfer-barging", transfer_barging, MODEL_FAIR, 1},
	{"libaqs/transfer-fair", transfer_fair, MODEL_FAIR, 1},
	{"libaqs/transfer-of-a-stranger", transfer_of_a_stranger, MODEL_FAIR, 1},
	{0},
};
