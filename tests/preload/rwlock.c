// SPDX-License-Identifier: LGPL-2.1-or-later
/* rwlock.c - readers and writers. What a write lock shares with a mutex is tested with those. */
#include "harness/case.h"
#include "harness/lock.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>

#define KINDS "rwlock prefer_writer"

static struct lock lock;
static pthread_rwlock_t *const rwlock = &lock.rwlock;

static void start_as_reader(void)
{
	lock_init(&lock, variant());
	OK(pthread_rwlock_rdlock(rwlock));
}

static void start_as_writer(void)
{
	lock_init(&lock, variant());
	OK(pthread_rwlock_wrlock(rwlock));
}

static int then_unlock(int error)
{
	return error ? error : pthread_rwlock_unlock(rwlock);
}

static int read_once(void *unused)
{
	(void)unused;
	return then_unlock(pthread_rwlock_rdlock(rwlock));
}

static int try_reading(void *unused)
{
	(void)unused;
	return then_unlock(pthread_rwlock_tryrdlock(rwlock));
}

static int read_by(void *deadline)
{
	int error = then_unlock(pthread_rwlock_timedrdlock(rwlock, deadline));

	EQUAL(then_unlock(pthread_rwlock_clockrdlock(rwlock, CLOCK_REALTIME, deadline)), error);
	return error;
}

static int read_briefly(void *unused)
{
	struct timespec soon = after_us(CLOCK_MONOTONIC, 2 * MILLISECOND);
	int error = then_unlock(pthread_rwlock_clockrdlock(rwlock, CLOCK_MONOTONIC, &soon));

	(void)unused;
	CHECK(error != ETIMEDOUT || has_passed(CLOCK_MONOTONIC, soon));
	return error;
}

CASE_FOR(readers_share_and_keep_writers_out, ALL, KINDS)
{
	start_as_reader();
	OK(in_thread(read_once, NULL));
	OK(in_thread(try_reading, NULL));
	EQUAL(lock_try(&lock), EBUSY);
	EQUAL(lock_time_out(&lock), ETIMEDOUT); /* an upgrade is not detected */
	OK(in_thread(lock_release, &lock));     /* readers have no identity */
	OK(lock_try(&lock));
	EQUAL(in_thread(try_reading, NULL), EBUSY);
	EQUAL(in_thread(read_briefly, NULL), ETIMEDOUT);
}

CASE_FOR(writer_relock_is_refused, ALL, KINDS)
{
	start_as_writer();
	EQUAL(lock_take(&lock), EDEADLK);
	EQUAL(lock_time_out(&lock), EDEADLK);
	EQUAL(read_once(NULL), EDEADLK);
	EQUAL(read_briefly(NULL), EDEADLK);
	EQUAL(lock_try(&lock), EBUSY);
	EQUAL(try_reading(NULL), EBUSY);
	EQUAL(lock_timed(&lock, (struct timespec){0, -1}), EINVAL);
	EQUAL(read_by(&(struct timespec){0, -1}), EINVAL);
	OK(lock_release(&lock));
	OK(read_once(NULL));
}

CASE_FOR(read_deadlines, ALL, "rwlock")
{
	struct timespec past = {1, 0}, negative = {-1, 0}, invalid = {1, 1000000000};

	start_as_writer();
	EQUAL(in_thread(read_by, &past), ETIMEDOUT);
	EQUAL(in_thread(read_by, &negative), ETIMEDOUT);
	OK(lock_release(&lock));
	OK(read_by(&past));
	OK(read_by(&negative));
	EQUAL(read_by(&invalid), EINVAL);
	EQUAL(pthread_rwlock_clockrdlock(rwlock, CLOCK_BOOTTIME, &past), EINVAL);
	OK(lock_try(&lock));
}

CASE_FOR(destroy_checks_nothing, ALL, "rwlock")
{
	start_as_writer();
	OK(lock_destroy(&lock));
}

CASE_FOR(too_many_readers, PLAIN | FAST, "rwlock")
{
	const long most = (1L << 28) - 1;
	long readers = 1;

	start_as_reader();
	while (readers <= most && pthread_rwlock_rdlock(rwlock) == 0)
		readers++;
	EQUAL(readers, most);
	EQUAL(read_once(NULL), EAGAIN);
	EQUAL(try_reading(NULL), EAGAIN);
	EQUAL(read_briefly(NULL), EAGAIN);
	EQUAL(lock_try(&lock), EBUSY);
	OK(lock_release(&lock));
	OK(read_once(NULL));
}

/* glibc treats PTHREAD_RWLOCK_PREFER_WRITER_NP as the default in this. */
CASE_FOR(reader_may_reenter_past_a_writer, ALL, "static attribute")
{
	pthread_rwlockattr_t attr;

	lock = (struct lock){.rwlock = PTHREAD_RWLOCK_INITIALIZER, .family = RWLOCK};
	if (variant_is("attribute")) {
		OK(pthread_rwlockattr_init(&attr));
		OK(pthread_rwlockattr_setkind_np(&attr, PTHREAD_RWLOCK_PREFER_WRITER_NP));
		OK(pthread_rwlock_init(rwlock, &attr));
	}
	OK(pthread_rwlock_rdlock(rwlock));
	struct task *writer = spawn_blocked(lock_pass, &lock);

	nap_us(10 * MILLISECOND); /* long enough for the writer to count as starved */
	OK(read_once(NULL));
	OK(try_reading(NULL));
	OK(read_briefly(NULL));
	OK(lock_release(&lock));
	OK(join(writer));
}

/* The holder may be waiting for this reader, as a task waits for its helpers. */
CASE_FOR(new_reader_may_pass_a_writer, NOT_FAIR, "rwlock")
{
	start_as_reader();
	struct task *writer = spawn_blocked(lock_pass, &lock);

	nap_us(10 * MILLISECOND);
	OK(in_thread(read_once, NULL));
	OK(lock_release(&lock));
	OK(join(writer));
}

static int read_count(void *unused)
{
	(void)unused;
	OK(pthread_rwlock_rdlock(rwlock));
	int writes = (int)lock.guarded;

	OK(lock_release(&lock));
	return writes;
}

CASE_FOR(preferred_writer_holds_readers_back, ALL, "static attribute")
{
	lock = (struct lock){.rwlock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP,
			     .family = RWLOCK};
	if (variant_is("attribute"))
		lock_init(&lock, "prefer_writer");
	OK(pthread_rwlock_rdlock(rwlock));
	struct task *writer = spawn_blocked(lock_pass, &lock);

	EQUAL(in_thread(try_reading, NULL), EBUSY);
	EQUAL(in_thread(read_briefly, NULL), ETIMEDOUT);
	struct task *reader = spawn_blocked(read_count, NULL);

	OK(lock_release(&lock));
	OK(join(writer));
	EQUAL(join(reader), 1);
}

static int write_within_20_ms(void *unused)
{
	(void)unused;
	return lock_timed(&lock, after_us(CLOCK_REALTIME, 20 * MILLISECOND));
}

CASE_FOR(writer_that_gives_up_lets_readers_in, ALL, KINDS)
{
	struct task *readers[3];

	start_as_reader();
	struct task *writer = spawn(write_within_20_ms, NULL);

	nap_us(5 * MILLISECOND);
	spawn_all(readers, LENGTH(readers), read_once, NULL);
	EQUAL(join(writer), ETIMEDOUT);
	join_all(readers, LENGTH(readers));
}

enum {
	RUN = 6
};
static atomic_int inside;

static int read_together(void *unused)
{
	(void)unused;
	OK(pthread_rwlock_rdlock(rwlock));
	inside++;
	AWAIT(inside == RUN);
	return lock_release(&lock);
}

CASE_FOR(release_wakes_a_run_of_readers, ALL, KINDS)
{
	struct task *readers[RUN];

	start_as_writer();
	spawn_all_blocked(readers, RUN, read_together, NULL);
	OK(lock_release(&lock));
	join_all(readers, RUN);
}

/* A reader that is inside may be waiting for one that is queued behind a writer. */
CASE_FOR(queued_readers_pass_a_writer_together, NOT_FAIR, "rwlock")
{
	struct task *readers[RUN];

	start_as_writer();
	spawn_all_blocked(readers, RUN / 2, read_together, NULL);
	struct task *writer = spawn_blocked(lock_pass, &lock);

	spawn_all_blocked(readers + RUN / 2, RUN / 2, read_together, NULL);
	OK(lock_release(&lock));
	join_all(readers, RUN);
	OK(join(writer));
}

CASE_FOR(frozen_reader_stalls_no_other_reader, NOT_FAIR, KINDS)
{
	struct task *others[3];

	start_as_writer();
	struct task *first = spawn_blocked(read_once, NULL);

	spawn_all_blocked(others, LENGTH(others), read_once, NULL);
	freeze(first);
	OK(lock_release(&lock));
	join_all(others, LENGTH(others));
	thaw();
	OK(join(first));
}

CASE_FOR(read_is_neither_interrupted_nor_cancelled, ALL, "rwlock")
{
	start_as_writer();
	struct task *reader = spawn_blocked(read_together, NULL);

	interrupt(reader, 0);
	cancel(reader);
	await_blocked(reader);
	OK(lock_release(&lock));
	AWAIT(inside);
}

CASE_FOR(fair_queue_goes_by_arrival, FAIR, KINDS)
{
	struct task *readers[3], *writers[3];

	start_as_writer();
	for (int i = 0; i < LENGTH(readers); i++) {
		readers[i] = spawn_blocked(read_count, NULL);
		writers[i] = spawn_blocked(lock_pass, &lock);
	}
	OK(lock_release(&lock));
	for (int i = 0; i < LENGTH(readers); i++)
		EQUAL(join(readers[i]), i);
	join_all(writers, LENGTH(writers));
}

CASE_FOR(fair_new_reader_waits_behind_a_writer, FAIR, KINDS)
{
	start_as_reader();
	struct task *writer = spawn_blocked(lock_pass, &lock);
	struct task *reader = spawn_blocked(read_count, NULL);

	OK(lock_release(&lock));
	OK(join(writer));
	EQUAL(join(reader), 1);
}

static int read_and_write(void *unused)
{
	(void)unused;
	for (long round = 0; racing(round); round++) {
		bool writing = random_below(4) == 0;

		OK(writing ? lock_take(&lock) : pthread_rwlock_rdlock(rwlock));
		int others = atomic_fetch_add(&inside, writing ? -100 : 1);

		CHECK(writing ? others == 0 : others >= 0);
		if (!writing && variant_is("rwlock"))
			OK(read_once(NULL));
		jitter_us(2);
		inside -= writing ? -100 : 1;
		OK(lock_release(&lock));
	}
	return 0;
}

CASE_FOR(writer_is_always_alone, ALL, KINDS)
{
	lock_init(&lock, variant());
	in_threads(6, read_and_write, NULL);
}
