/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* common.c - see common.h. Also lists the scenarios. */
#include "common.h"

#include "core/queue.h"

const struct model_scenario *const model_scenarios[] = {
	mutex_scenarios,
	cond_scenarios,
	sem_scenarios,
	rwlock_scenarios,
	barrier_scenarios,
	pool_scenarios,
	queue_scenarios,
	frozen_rwlock_scenarios,
	libaqs_scenarios,
	latch_scenarios,
	future_scenarios,
	lobby_scenarios,
	NULL,
};

struct aqs_mutex *mutex;
int sections;

void model_boot(bool fair)
{
	aqs_fair_mode = fair;
	aqs_identity();
	model_settle();
}

void expect_idle(const struct aqs_sync *sync)
{
	struct aqs_visit visit;

	for (enum aqs_queue_kind kind = 0; kind <= AQS_BARRIER_QUEUE; kind++)
		EXPECT(!aqs_queue_first(&visit, aqs_key_of(sync, kind)));
	EXPECT(!(sync->state & AQS_WANTED));
}

void leave_nodes(uint32_t count)
{
	aqs_slots_carved = AQS_POOL_RESERVE - count;
}

static void stay_in_handler(void)
{
	if (model_was_waiting())
		model_join(2);
}

void hold_first_waiter(void)
{
	model_interrupt(1, stay_in_handler);
}

void create_mutex(enum aqs_mutex_type type)
{
	mutex = model_alloc(sizeof(*mutex));
	aqs_mutex_init(mutex, type);
	model_constant((const void *)&mutex->kind);
	model_statistic((const void *)&mutex->turns);
}

void destroy_mutex(void)
{
	expect_idle(&mutex->sync);
	EXPECT(aqs_mutex_destroy(mutex) == 0);
	model_free(mutex, sizeof(*mutex));
}

void expect_owner(void)
{
	sections++;
	EXPECT(mutex->owner == aqs_tid());
}

void lock(void)
{
	EXPECT(aqs_mutex_lock(mutex, NULL) == 0);
	expect_owner();
}

void unlock(void)
{
	EXPECT(aqs_mutex_unlock(mutex) == 0);
}

bool lock_unless_frozen_holds(int thread)
{
	model_is_frozen(thread);
	if (aqs_mutex_trylock(mutex) == 0)
		return true;
	model_thaw(thread);
	return false;
}

void lock_once(void)
{
	lock();
	unlock();
}

void pass_with_sleeper(void)
{
	int sleeper = model_spawn(lock_once);

	model_await_quiet();
	unlock();
	model_join(sleeper);
}
