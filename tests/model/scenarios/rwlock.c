/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rwlock.c - scenarios for both kinds of read-write lock. A breach is a race on `sections`. */
#include "sync/rwlock.h"

#include "common.h"
#include "sync/bias.h"

static struct aqs_rwlock *rwlock;
static uint32_t kind;
static enum {
	COUNTED,  /* no run of reads is long enough to open the door */
	OPENED,   /* it is open at the start */
	REOPENED, /* and every counted read tries to open it again */
} bias;
static volatile int last_read[MODEL_THREADS];
static int references;

static void initialise(void)
{
	aqs_rwlock_init(rwlock, kind);
	model_statistic((const void *)&rwlock->turns);
	model_statistic((const void *)&rwlock->run);
	if (bias == COUNTED)
		return;
	*(uint8_t *)&rwlock->run = AQS_BIAS_RUN - 1;
	EXPECT(aqs_rwlock_read(rwlock, NULL) == 0 && aqs_rwlock_unlock(rwlock) == 0);
	EXPECT(rwlock->door & AQS_DOOR_OPEN);
	if (bias == OPENED)
		*(uint8_t *)&rwlock->run = 0;
}

static void create(void)
{
	rwlock = model_alloc(sizeof(*rwlock));
	initialise();
}

static void expect_empty_slots(void)
{
	for (int row = 0; row < MODEL_THREADS; row++)
		for (unsigned column = 0; column < AQS_ROW_SLOTS; column++)
			EXPECT(!aqs_rows[row].slots[column]);
}

static void destroy(void)
{
	expect_idle(&rwlock->sync);
	EXPECT(aqs_rwlock_try_read(rwlock) == 0 && aqs_rwlock_unlock(rwlock) == 0);
	EXPECT(aqs_rwlock_try_write(rwlock) == 0 && aqs_rwlock_unlock(rwlock) == 0);
	EXPECT(!rwlock->objectors);
	model_free(rwlock, sizeof(*rwlock));
}

static void finish(void)
{
	model_join_all();
	expect_empty_slots();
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

/* Readers in slots. */

static void reader_meets_writer(void)
{
	create();
	model_spawn(writer);
	reader();
	reader();
	finish();
}

static void reader_meets_trier(void)
{
	create();
	model_spawn(trier);
	reader();
	finish();
}

/* The reader may sleep through a closing and an opening. */
static void late_reader(void)
{
	create();
	model_spawn(reader);
	model_yield();
	writer();
	reader();
	writer();
	finish();
}

static void two_openers(void)
{
	create();
	writer();
	model_spawn(reader);
	reader();
	reader();
	writer();
	finish();
}

static void keep_reading(void)
{
	begin_read(NULL);
}

/* Its taker has exited. */
static void handed_over(void)
{
	create();
	model_join(model_spawn(keep_reading));
	model_spawn(writer);
	release();
	finish();
}

static void read_and_release_ours(void)
{
	begin_read(NULL);
	release();
	release();
}

/* Whoever searches for a hold may find another thread's, even one that is about to back out. */
static void holds_change_hands(void)
{
	create();
	model_join(model_spawn(keep_reading));
	model_spawn(reader);
	model_spawn(writer);
	release();
	finish();
}

/* Each thread gives up a hold that it did not take, while they move from slot to slot. */
static void two_searchers(void)
{
	create();
	model_join(model_spawn(keep_reading));
	model_join(model_spawn(keep_reading));
	model_spawn(read_and_release_ours);
	release();
	finish();
}

static void release_from_second_row(void)
{
	aqs_own_deal = aqs_nth_deal(1);
	release();
}

/* A search has passed the first row when a hold appears there, and the one further on leaves. */
static void search_outrun(void)
{
	create();
	reader();
	model_join(model_spawn(keep_reading));
	model_spawn(release);
	model_yield();
	begin_read(NULL);
	model_join(model_spawn(release_from_second_row));
	finish();
}

/* A writer that comes while the door is opening must still hold later readers off. */
static void objection(void)
{
	create();
	writer();
	model_spawn(writer);
	begin_read(NULL);
	model_await_quiet();
	EXPECT(sections == 2 || !(rwlock->door & AQS_DOOR_OPEN));
	release();
	finish();
}

static void nobody_holds(void)
{
	create();
	release();
	model_spawn(writer);
	reader();
	finish();
}

/* We hold it throughout, so no writer may ever be seen to. */
static void reads_during_claim(void)
{
	create();
	begin_read(NULL);
	model_spawn(writer);
	model_yield();
	EXPECT(aqs_rwlock_try_read(rwlock) == 0);
	release();
	reader();
	release();
	finish();
}

static void stop_for_second(void)
{
	model_join(2);
}

static void stopped_writer(void)
{
	create();
	begin_read(NULL);
	model_spawn(writer);
	model_yield();
	model_spawn(reader);
	model_interrupt(1, stop_for_second);
	model_join(2);
	release();
	finish();
}

static void fail_to_write(void)
{
	EXPECT(aqs_rwlock_try_write(rwlock) == EBUSY);
}

/* Wherever a try that must fail has got to, it has changed nothing. */
static void hopeless_try(void)
{
	create();
	begin_read(NULL);

	uint64_t state = rwlock->sync.state;

	model_join(model_spawn(fail_to_write));
	EXPECT(rwlock->sync.state == state && (rwlock->door & AQS_DOOR_OPEN));
	release();
	finish();
}

static void reader_in_handler(void)
{
	create();
	model_spawn(reader);
	model_spawn(writer);
	model_interrupt(1, reader);
	finish();
}

static void interrupt_first(void)
{
	model_interrupt(0, reader);
}

/* In fair mode a handler may pass the writer at any step of the unlock that it interrupts. */
static void handler_in_unlock(void)
{
	create();
	begin_read(NULL);
	model_spawn(writer);
	model_await_quiet();
	model_spawn(interrupt_first);
	release();
	finish();
}

/* The door opens again behind a sleeping writer, and no later reader looks at the queue. */
static void opened_behind_writer(void)
{
	create();
	begin_read(NULL);
	model_spawn(writer);
	model_await_quiet();
	reader();
	begin_read(NULL);
	release();
	release();
	finish();
}

/* A reader that was about to back out must not come to life in the child. */
static void ghost_in_slot(void)
{
	create();
	model_spawn(reader);
	model_yield();
	if (aqs_rwlock_try_write(rwlock) != 0)
		return;
	model_yield();
	model_fork();
	release();
	reader();
	reader();
	writer();
}

static void initialised_again(void)
{
	create();
	begin_read(NULL);
	initialise();
	model_spawn(writer);
	reader();
	model_join_all();
	destroy();
}

static void copied(void)
{
	struct aqs_rwlock *copy = model_alloc(sizeof(*copy));

	create();
	reader();
	*copy = *rwlock;
	begin_read(NULL);
	EXPECT(aqs_rwlock_try_write(copy) == 0);
	release();
	finish();
}

#define VARIANT(scenario, name, its_bias, its_kind)                                                \
	static void scenario##_##name(void)                                                        \
	{                                                                                          \
		bias = its_bias;                                                                   \
		kind = its_kind;                                                                   \
		scenario();                                                                        \
	}
#define OPENED(scenario)   VARIANT(scenario, opened, OPENED, 0)
#define REOPENED(scenario) VARIANT(scenario, reopened, REOPENED, 0)
#define REOPENED_FOR_WRITERS(scenario)                                                             \
	VARIANT(scenario, reopened_for_writers, REOPENED, AQS_RWLOCK_PREFER_WRITER)

REOPENED(reader_meets_writer)
OPENED(reader_meets_trier)
REOPENED(late_reader)
REOPENED(two_openers)
OPENED(two_writers)
REOPENED(writer_times_out)
OPENED(free_on_unlock)
OPENED(handed_over)
OPENED(holds_change_hands)
OPENED(two_searchers)
OPENED(search_outrun)
REOPENED(nobody_holds)
REOPENED(reads_during_claim)
OPENED(stopped_writer)
OPENED(hopeless_try)
OPENED(reader_in_handler)
OPENED(handler_in_unlock)
REOPENED(opened_behind_writer)
REOPENED(ghost_in_slot)
OPENED(initialised_again)
OPENED(copied)
REOPENED_FOR_WRITERS(reader_meets_writer)
REOPENED_FOR_WRITERS(writer_goes_first)
REOPENED_FOR_WRITERS(writer_times_out)
REOPENED_FOR_WRITERS(objection)

#define FOR_WRITERS(scenario) VARIANT(scenario, for_writers, COUNTED, AQS_RWLOCK_PREFER_WRITER)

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
	{"slots/reader-meets-writer", reader_meets_writer_reopened, MODEL_BOTH, 2},
	{"slots/reader-meets-trier", reader_meets_trier_opened, MODEL_FAST, 3},
	{"slots/late-reader", late_reader_reopened, MODEL_FAST, 2},
	{"slots/two-openers", two_openers_reopened, MODEL_FAST, 2},
	{"slots/two-writers", two_writers_opened, MODEL_BOTH, 2},
	{"slots/writer-times-out", writer_times_out_reopened, MODEL_BOTH, 2},
	{"slots/free-on-unlock", free_on_unlock_opened, MODEL_BOTH, 2},
	{"slots/handed-over", handed_over_opened, MODEL_BOTH, 3},
	{"slots/holds-change-hands", holds_change_hands_opened, MODEL_FAST, 2},
	{"slots/two-searchers", two_searchers_opened, MODEL_FAST, 2},
	{"slots/search-outrun", search_outrun_opened, MODEL_FAST, 2},
	{"slots/nobody-holds", nobody_holds_reopened, MODEL_FAST, 2},
	{"slots/reads-during-claim", reads_during_claim_reopened, MODEL_BOTH, 2},
	{"slots/stopped-writer", stopped_writer_opened, MODEL_FAST, 2},
	{"slots/hopeless-try", hopeless_try_opened, MODEL_FAST, 2},
	{"slots/reader-in-handler", reader_in_handler_opened, MODEL_BOTH, 2},
	{"slots/handler-in-unlock", handler_in_unlock_opened, MODEL_BOTH, 2},
	{"slots/opened-behind-writer", opened_behind_writer_reopened, MODEL_BOTH, 2},
	{"slots/ghost-in-slot", ghost_in_slot_reopened, MODEL_FAST, 2},
	{"slots/initialised-again", initialised_again_opened, MODEL_FAST, 2},
	{"slots/copied", copied_opened, MODEL_FAST, 2},
	{"slots-w/reader-meets-writer", reader_meets_writer_reopened_for_writers, MODEL_FAST, 2},
	{"slots-w/writer-goes-first", writer_goes_first_reopened_for_writers, MODEL_BOTH, 2},
	{"slots-w/writer-times-out", writer_times_out_reopened_for_writers, MODEL_FAST, 2},
	{"slots-w/objection", objection_reopened_for_writers, MODEL_BOTH, 2},
	{0},
};
