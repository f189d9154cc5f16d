/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* frozen-rwlock.c - scenarios that freeze a thread in a read-write lock's queues. */
#include "common.h"
#include "sync/rwlock.h"

static struct aqs_rwlock *rwlock;

static void create(uint32_t kind)
{
	rwlock = model_alloc(sizeof(*rwlock));
	aqs_rwlock_init(rwlock, kind);
	model_statistic((const void *)&rwlock->turns);
	model_statistic((const void *)&rwlock->run);
}

static void release(void)
{
	EXPECT(aqs_rwlock_unlock(rwlock) == 0);
}

static void read_until(const struct aqs_deadline *deadline)
{
	if (aqs_rwlock_read(rwlock, deadline) == 0) {
		EXPECT(sections >= 0);
		release();
	}
}

static void write_until(const struct aqs_deadline *deadline)
{
	if (aqs_rwlock_write(rwlock, deadline) == 0) {
		sections++;
		release();
	}
}

static void reader(void)
{
	read_until(NULL);
}

static void writer(void)
{
	write_until(NULL);
}

static void timed_reader(void)
{
	read_until(model_deadline());
}

static void timed_writer(void)
{
	write_until(model_deadline());
}

static void finish(void)
{
	model_thaw(1);
	model_join_all();
	expect_idle(&rwlock->sync);
	EXPECT(aqs_rwlock_try_write(rwlock) == 0);
}

/* Thread 1 is frozen as it waits or gives up, and one release must let both others through. */
static void release_past(uint32_t kind, void (*frozen)(void))
{
	create(kind);
	EXPECT(aqs_rwlock_write(rwlock, NULL) == 0);
	model_spawn_freezable(frozen);
	model_is_frozen(1);
	model_spawn(reader);
	model_await_quiet();
	model_spawn(writer);
	model_await_quiet();
	release();
	model_join(2);
	model_join(3);
	finish();
}

static void frozen_reader(void)
{
	release_past(0, timed_reader);
}

static void frozen_writer(void)
{
	release_past(0, timed_writer);
}

/* A frozen writer keeps readers out of this kind, as in glibc. */
static void frozen_reader_for_writers(void)
{
	release_past(AQS_RWLOCK_PREFER_WRITER, timed_reader);
}

/* Thread 1 is frozen anywhere, even as the holder, and the others' waits still end. */
static void frozen_and_deadlines(void)
{
	create(0);
	model_spawn_freezable(writer);
	model_spawn(timed_reader);
	model_spawn(timed_writer);
	model_join(2);
	model_join(3);
	finish();
}

const struct model_scenario frozen_rwlock_scenarios[] = {
	{"rwlock/frozen-reader", frozen_reader, MODEL_FAST, 1},
	{"rwlock/frozen-writer", frozen_writer, MODEL_FAST, 1},
	{"rwlock/frozen-and-deadlines", frozen_and_deadlines, MODEL_BOTH, 1},
	{"rwlock-w/frozen-reader", frozen_reader_for_writers, MODEL_FAST, 1},
	{0},
};
