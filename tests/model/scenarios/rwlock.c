/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rwlock.c - scenarios for both kinds of read-write lock. A breach is a race on `sections`. */
#include "sync/rwlock.h"

#include "common.h"

static struct aqs_rwlock *rwlock;
static uint32_t kind;
static volatile int last_read[MODEL_THREADS];
static int references;

static void create(void)
{
	rwlock = model_alloc(sizeof(*rwlock));
	aqs_rwlock_init(rwlock, kind);
	model_statistic((const void *)&rwlock->turns);
}

static void destroy(void)
{
	expect_idle(&rwlock->sync);
	EXPECT(!rwlock->sync.second_head);
	EXPECT(aqs_rwlock_try_read(rwlock) == 0 && aqs_rwlock_unlock(rwlock) == 0);
	EXPECT(aqs_rwlock_try_write(rwlock) == 0 && aqs_rwlock_unlock(rwlock) == 0);
	model_free(rwlock, sizeof(*rwlock));
}

static void finish(void)
{
	model_join_all();
	destroy();
}

static void release(void)
{
	EXPECT(aqs_rwlock_unlock(rwlock) == 0);
}

static bool begin_read(const struct aqs_deadline *deadline)
{
	int error = aqs_rwlock_read(rwlock, deadline);

	EXPECT(error == 0 || (error == ETIMEDOUT && aqs_os_deadline_passed(deadline)));
	if (!error)
		last_read[model_self()] = sections;
	return !error;
}

static bool begin_write(const struct aqs_deadline *deadline)
{
	int error = aqs_rwlock_write(rwlock, deadline);

	EXPECT(error == 0 || (error == ETIMEDOUT && aqs_os_deadline_passed(deadline)));
	if (!error)
		sections++;
	return !error;
}

static void reader(void)
{
	begin_read(NULL);
	release();
}

static void writer(void)
{
	begin_write(NULL);
	release();
}

static void timed_reader(void)
{
	if (begin_read(model_deadline()))
		release();
}

static void timed_writer(void)
{
	if (begin_write(model_deadline()))
		release();
}

static void trier(void)
{
	if (aqs_rwlock_try_read(rwlock) == 0) {
		last_read[model_self()] = sections;
		release();
	}
	if (aqs_rwlock_try_write(rwlock) == 0) {
		sections++;
		release();
	}
}

static void start(bool (*hold)(const struct aqs_deadline *), void (*first)(void),
		  void (*second)(void))
{
	create();
	hold(NULL);
	model_spawn(first);
	model_spawn(second);
}

static void queue_up(bool (*hold)(const struct aqs_deadline *), void (*first)(void),
		     void (*second)(void))
{
	create();
	hold(NULL);
	model_spawn(first);
	model_await_quiet();
	model_spawn(second);
	model_await_quiet();
}

static void mixed(void)
{
	start(begin_write, reader, writer);
	release();
	reader();
	finish();
}

static void two_writers(void)
{
	start(begin_read, writer, writer);
	release();
	reader();
	finish();
}

static void tries(void)
{
	queue_up(begin_write, writer, reader);
	release();
	trier();
	finish();
}

static void read_until_second_is_done(void)
{
	begin_read(NULL);
	model_join(2);
	release();
}

/* One release must admit both readers. */
static void run_of_readers(void)
{
	start(begin_write, read_until_second_is_done, reader);
	release();
	finish();
}

/* The reader behind a writer that gives up must get in while we still read. */
static void writer_times_out(void)
{
	start(begin_read, timed_writer, reader);
	model_join_all();
	release();
	finish();
}

static void timeouts(void)
{
	queue_up(begin_write, timed_writer, timed_reader);
	model_spawn(writer);
	release();
	finish();
}

/* A woken writer loses to us, and may return as starving. */
static void starvation(void)
{
	queue_up(begin_write, timed_writer, reader);
	release();
	begin_write(NULL);
	model_await_quiet();
	release();
	trier();
	finish();
}

static void grant_recalled(void)
{
	queue_up(begin_write, writer, writer);
	release();
	begin_write(NULL);
	model_await_quiet();
	hold_first_waiter();
	release();
	finish();
}

/* The lock guards the count, since only one thread is a reader. */
static void drop_reference(void)
{
	bool last = --references == 0;

	release();
	if (last)
		destroy();
}

static void write_and_drop(void)
{
	begin_write(NULL);
	drop_reference();
}

static void read_and_drop(void)
{
	begin_read(NULL);
	drop_reference();
}

static void free_on_unlock(void)
{
	references = 3;
	create();
	model_spawn(write_and_drop);
	model_spawn(read_and_drop);
	write_and_drop();
}

static void fork_while_queueing(void)
{
	start(begin_write, writer, reader);
	model_yield();
	model_fork();
	model_spawn(reader);
	release();
	writer();
}

static void recursive_reader(void)
{
	start(begin_read, writer, reader);
	model_yield();
	reader();
	release();
	finish();
}

static void writer_goes_first(void)
{
	kind = AQS_RWLOCK_PREFER_WRITER;
	queue_up(begin_read, writer, reader);
	EXPECT(aqs_rwlock_try_read(rwlock) == EBUSY);
	release();
	finish();
	EXPECT(last_read[2] == 1);
}

#define FOR_WRITERS(scenario)                                                                      \
	static void scenario##_for_writers(void)                                                   \
	{                                                                                          \
		kind = AQS_RWLOCK_PREFER_WRITER;                                                   \
		scenario();                                                                        \
	}

FOR_WRITERS(mixed)
FOR_WRITERS(two_writers)
FOR_WRITERS(tries)
FOR_WRITERS(run_of_readers)
FOR_WRITERS(writer_times_out)
FOR_WRITERS(timeouts)
FOR_WRITERS(starvation)
FOR_WRITERS(grant_recalled)
FOR_WRITERS(free_on_unlock)
FOR_WRITERS(fork_while_queueing)

/* Fair mode has one policy for both kinds. */
const struct model_scenario rwlock_scenarios[] = {
	{"rwlock/mixed", mixed, MODEL_BOTH, 2},
	{"rwlock/two-writers", two_writers, MODEL_BOTH, 2},
	{"rwlock/tries", tries, MODEL_BOTH, 2},
	{"rwlock/run-of-readers", run_of_readers, MODEL_BOTH, 2},
	{"rwlock/writer-times-out", writer_times_out, MODEL_BOTH, 2},
	{"rwlock/timeouts", timeouts, MODEL_BOTH, 1},
	{"rwlock/starvation", starvation, MODEL_FAST, 1},
	{"rwlock/grant-recalled", grant_recalled, MODEL_FAST, 2},
	{"rwlock/free-on-unlock", free_on_unlock, MODEL_BOTH, 2},
	{"rwlock/fork", fork_while_queueing, MODEL_BOTH, 2},
	{"rwlock/recursive-reader", recursive_reader, MODEL_BOTH, 2},
	{"rwlock-w/writer-goes-first", writer_goes_first, MODEL_BOTH, 2},
	{"rwlock-w/mixed", mixed_for_writers, MODEL_FAST, 2},
	{"rwlock-w/two-writers", two_writers_for_writers, MODEL_FAST, 2},
	{"rwlock-w/tries", tries_for_writers, MODEL_BOTH, 2},
	{"rwlock-w/run-of-readers", run_of_readers_for_writers, MODEL_FAST, 2},
	{"rwlock-w/writer-times-out", writer_times_out_for_writers, MODEL_FAST, 2},
	{"rwlock-w/timeouts", timeouts_for_writers, MODEL_FAST, 1},
	{"rwlock-w/starvation", starvation_for_writers, MODEL_FAST, 2},
	{"rwlock-w/grant-recalled", grant_recalled_for_writers, MODEL_FAST, 2},
	{"rwlock-w/free-on-unlock", free_on_unlock_for_writers, MODEL_FAST, 2},
	{"rwlock-w/fork", fork_while_queueing_for_writers, MODEL_FAST, 2},
	{0},
};
