// SPDX-License-Identifier: LGPL-2.1-or-later
/* readers.c - a read-write lock that has been read so often that its readers no longer write it. */
#include "harness/case.h"
#include "harness/lock.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

#define KINDS "rwlock prefer_writer"

static struct lock lock;

static int take_read(void *which)
{
	return pthread_rwlock_rdlock(&((struct lock *)which)->rwlock);
}

static int try_read(void *which)
{
	return pthread_rwlock_tryrdlock(&((struct lock *)which)->rwlock);
}

/* Gives the number of writes so far. */
static int read_once(void *which)
{
	OK(take_read(which));
	int writes = (int)((struct lock *)which)->guarded;

	OK(lock_release(which));
	return writes;
}

static int read_often(void *which)
{
	for (int i = 0; i < 600; i++)
		read_once(which);
	return 0;
}

static void warm(struct lock *which)
{
	lock_init(which, variant());
	OK(in_thread(read_often, which));
	read_often(which);
}

static void check_free(struct lock *which)
{
	OK(lock_try(which));
	OK(lock_release(which));
}

CASE_FOR(leave_the_lock_unwritten, CORE, KINDS)
{
	struct lock *page = map_page(MAP_PRIVATE);

	warm(page);
	OK(mprotect(page, sizeof(*page), PROT_READ));
	OK(take_read(page));
	OK(in_thread(read_often, page));
	OK(lock_release(page));
}

CASE_FOR(keep_writers_out, ALL, KINDS)
{
	warm(&lock);
	OK(take_read(&lock));
	EQUAL(lock_try(&lock), EBUSY);
	EQUAL(in_thread(lock_try, &lock), EBUSY);
	EQUAL(lock_time_out(&lock), ETIMEDOUT);
	OK(in_thread(read_often, &lock));
	EQUAL(in_thread(lock_time_out, &lock), ETIMEDOUT);
	OK(lock_release(&lock));
	OK(lock_take(&lock));
	EQUAL(take_read(&lock), EDEADLK);
	EQUAL(lock_take(&lock), EDEADLK);
	EQUAL(in_thread(try_read, &lock), EBUSY);
}

CASE_FOR(writer_sleeps_behind_a_long_one, ALL, KINDS)
{
	warm(&lock);
	OK(take_read(&lock));
	struct task *writer = spawn_blocked(lock_pass, &lock);

	nap_us(10 * MILLISECOND);
	await_blocked(writer);
	long switches = switches_of(writer);

	nap_us(30 * MILLISECOND);
	EQUAL(switches_of(writer), switches);
	OK(lock_release(&lock));
	OK(join(writer));
}

CASE_FOR(may_reenter_past_a_writer, ALL, "rwlock")
{
	warm(&lock);
	OK(take_read(&lock));
	struct task *writer = spawn_blocked(lock_pass, &lock);

	read_often(&lock);
	if (mode_is(NOT_FAIR))
		OK(in_thread(read_often, &lock));
	OK(take_read(&lock));
	OK(lock_release(&lock));
	EQUAL(read_once(&lock), 0);
	OK(lock_release(&lock));
	OK(join(writer));
}

static void check_writer_goes_first(void)
{
	warm(&lock);
	OK(take_read(&lock));
	struct task *writer = spawn_blocked(lock_pass, &lock);
	struct task *reader = spawn_blocked(read_once, &lock);

	OK(lock_release(&lock));
	OK(join(writer));
	EQUAL(join(reader), 1);
}

CASE_FOR(wait_behind_a_preferred_writer, ALL, "prefer_writer")
{
	check_writer_goes_first();
}

CASE_FOR(wait_behind_a_writer_in_fair_mode, FAIR, "rwlock")
{
	check_writer_goes_first();
}

CASE_FOR(hold_outlives_its_thread, ALL, KINDS)
{
	warm(&lock);
	OK(in_thread(take_read, &lock));
	OK(in_thread(take_read, &lock));
	OK(lock_release(&lock));
	EQUAL(lock_try(&lock), EBUSY);
	struct task *writer = spawn_blocked(lock_pass, &lock);

	OK(in_thread(lock_release, &lock));
	OK(join(writer));
}

CASE_FOR(hold_many_locks, ALL, "rwlock")
{
	static struct lock locks[100];

	for (int i = 0; i < LENGTH(locks); i++)
		warm(&locks[i]);
	for (int i = 0; i < 2 * LENGTH(locks); i++)
		OK(take_read(&locks[i / 2]));
	for (int i = 0; i < 2 * LENGTH(locks); i++) {
		EQUAL(lock_try(&locks[i % LENGTH(locks)]), EBUSY);
		OK(lock_release(&locks[i % LENGTH(locks)]));
	}
	for (int i = 0; i < LENGTH(locks); i++)
		check_free(&locks[i]);
}

/* More than there are slots for. */
CASE_FOR(come_in_thousands, PLAIN | FAST, "rwlock")
{
	enum {
		HOLDS = 4000
	};

	warm(&lock);
	for (int i = 0; i < HOLDS; i++)
		OK(in_thread(take_read, &lock));
	for (int i = 0; i < HOLDS; i++) {
		EQUAL(lock_try(&lock), EBUSY);
		OK(lock_release(&lock));
	}
	check_free(&lock);
}

CASE_FOR(unlock_of_a_free_lock_does_nothing, CORE, KINDS)
{
	warm(&lock);
	OK(lock_release(&lock));
	read_often(&lock);
	check_free(&lock);
}

CASE_FOR(do_not_hold_a_copy, ALL, KINDS)
{
	warm(&lock);
	struct lock copy = lock;

	OK(take_read(&lock));
	OK(take_read(&copy));
	EQUAL(lock_try(&copy), EBUSY);
	OK(lock_release(&copy));
	OK(lock_pass(&copy));
	EQUAL(lock_try(&lock), EBUSY);
}

CASE_FOR(do_not_hold_a_new_lock_in_the_same_place, ALL, "rwlock")
{
	for (int round = 0; round < 20; round++) {
		warm(&lock);
		OK(lock_pass(&lock));
		read_often(&lock);
		OK(take_read(&lock));
		EQUAL(lock_try(&lock), EBUSY);
	}
}

static int release_and_write(void *which)
{
	EQUAL(lock_try(which), EBUSY);
	OK(lock_release(which));
	OK(lock_pass(which));
	read_often(which);
	return lock_pass(which);
}

CASE_FOR(hold_is_inherited_by_a_child, ALL, KINDS)
{
	warm(&lock);
	OK(take_read(&lock));
	reap(spawn_process(release_and_write, &lock));
	OK(release_and_write(&lock));
}

static int warm_and_keep(void *shared)
{
	struct lock *which = shared;

	for (int i = 0; i < 600; i++) {
		OK(variant_is("try") ? try_read(which) : take_read(which));
		OK(lock_release(which));
	}
	OK(variant_is("try") ? try_read(which) : take_read(which));
	return 0;
}

/* A mistake, since the lock is private, but one that glibc lets programs get away with. */
CASE_FOR(exclude_another_process, ALL, "try alone")
{
	struct lock *shared = map_page(MAP_SHARED);

	lock_init(shared, "rwlock");
	if (variant_is("try"))
		OK(in_thread(read_often, shared));
	reap(spawn_process(warm_and_keep, shared));
	EQUAL(lock_try(shared), EBUSY);
	OK(lock_release(shared));
	check_free(shared);
}

static int write_and_free(void *page)
{
	OK(lock_pass(page));
	revoke_page(page);
	return 0;
}

CASE_FOR(lock_is_freed_as_they_leave, ALL, "rwlock")
{
	for (long round = 0; racing(round); round++) {
		struct lock *page = map_page(MAP_PRIVATE);

		warm(page);
		OK(round % 2 ? take_read(page) : in_thread(take_read, page));
		struct task *writer = spawn(write_and_free, page);

		jitter_us(60);
		OK(lock_release(page));
		OK(join(writer));
	}
}

static atomic_int inside, loose_holds;
static atomic_bool done;

static void read_in_handler(int signal_number)
{
	(void)signal_number;
	if (pthread_rwlock_rdlock(&lock.rwlock) != 0 || inside < 0 ||
	    pthread_rwlock_unlock(&lock.rwlock) != 0)
		_exit(1);
}

static int read_until_done(void *unused)
{
	(void)unused;
	while (!done)
		read_once(&lock);
	return 0;
}

static void write_alone(void)
{
	EQUAL(atomic_fetch_sub(&inside, 1000), 0);
	jitter_us(1);
	inside += 1000;
	OK(lock_release(&lock));
}

CASE_FOR(read_in_signal_handlers, ALL, "rwlock")
{
	warm(&lock);
	on_signal(SIGUSR1, read_in_handler, 0);
	struct task *reader = spawn(read_until_done, NULL);

	for (long round = 0; racing(round); round++) {
		send_signal(reader, SIGUSR1);
		jitter_us(30);
		OK(lock_take(&lock));
		write_alone();
	}
	done = true;
	OK(join(reader));
}

/* As when a fiber moves: each hold is left for whichever thread comes next. */
static void pass_a_hold_on(void)
{
	OK(take_read(&lock));
	CHECK(inside++ >= 0);
	loose_holds++;
	if (random_below(50) == 0)
		jitter_us(2);
	for (int holds; (holds = loose_holds) > 0;) {
		if (atomic_compare_exchange_strong(&loose_holds, &holds, holds - 1)) {
			inside--;
			OK(lock_release(&lock));
		}
	}
}

static int read_mostly(void *unused)
{
	(void)unused;
	for (long round = 0; racing(round); round++) {
		for (long reads = random_below(400); reads > 0; reads--)
			pass_a_hold_on();

		struct timespec soon = after_us(CLOCK_REALTIME, 20);
		int error = round % 3 == 0   ? lock_take(&lock)
			    : round % 3 == 1 ? lock_try(&lock)
					     : lock_timed(&lock, soon);

		if (!error)
			write_alone();
	}
	return 0;
}

CASE_FOR(never_meet_a_writer, ALL, KINDS)
{
	warm(&lock);
	in_threads(6, read_mostly, NULL);
	check_free(&lock);
}

static int try_until_done(void *unused)
{
	(void)unused;
	while (!done)
		EQUAL(lock_try(&lock), EBUSY);
	return 0;
}

CASE_FOR(frozen_try_delays_no_writer, ALL, "rwlock")
{
	for (long round = 0; racing(round); round++) {
		warm(&lock);
		OK(take_read(&lock));
		done = false;
		struct task *trier = spawn(try_until_done, NULL);

		nap_us(100);
		freeze(trier);
		done = true;
		OK(lock_release(&lock));
		OK(lock_take(&lock));
		thaw();
		OK(join(trier));
	}
}
