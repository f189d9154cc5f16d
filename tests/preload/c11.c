// SPDX-License-Identifier: LGPL-2.1-or-later
/* c11.c - what is particular to <threads.h>. A plain mtx_t is also among the kinds of lock. */
#include "harness/case.h"
#include "harness/lock.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>

static struct lock lock = {.family = MTX};
static cnd_t cnd;
static int tokens;

static void start(int type)
{
	EQUAL(mtx_init(&lock.mtx, type), thrd_success);
	EQUAL(cnd_init(&cnd), thrd_success);
}

CASE_FOR(recursive, ALL, "plain timed")
{
	start(mtx_recursive | (variant_is("timed") ? mtx_timed : mtx_plain));
	EQUAL(mtx_unlock(&lock.mtx), thrd_error);
	EQUAL(cnd_wait(&cnd, &lock.mtx), thrd_error);
	OK(lock_take(&lock));
	OK(lock_try(&lock));
	OK(lock_release(&lock));
	EQUAL(in_thread(lock_try, &lock), EBUSY);
	OK(lock_release(&lock));
	check_excludes(&lock);
}

CASE_FOR(not_recursive, ALL, "plain unknown")
{
	start(variant_is("plain") ? mtx_plain : 0x41);
	OK(lock_take(&lock));
	EQUAL(mtx_trylock(&lock.mtx), thrd_busy);
	EQUAL(lock_time_out(&lock), ETIMEDOUT);
	EQUAL(mtx_timedlock(&lock.mtx, &(struct timespec){1, -1}), thrd_error);
}

CASE(wait_times_out, ALL)
{
	struct timespec soon = after_us(CLOCK_REALTIME, 2 * MILLISECOND);

	start(mtx_plain);
	OK(lock_take(&lock));
	EQUAL(cnd_timedwait(&cnd, &lock.mtx, &soon), thrd_timedout);
	CHECK(has_passed(CLOCK_REALTIME, soon));
	EQUAL(cnd_timedwait(&cnd, &lock.mtx, &(struct timespec){1, -1}), thrd_error);
	EQUAL(mtx_trylock(&lock.mtx), thrd_busy);
}

static int take_token(void *unused)
{
	struct timespec far_off = after_us(CLOCK_REALTIME, AN_HOUR);

	(void)unused;
	OK(lock_take(&lock));
	while (tokens == 0)
		EQUAL(variant_is("wait") ? cnd_wait(&cnd, &lock.mtx)
					 : cnd_timedwait(&cnd, &lock.mtx, &far_off),
		      thrd_success);
	tokens--;
	return lock_release(&lock);
}

CASE_FOR(signal_and_broadcast, ALL, "wait timedwait")
{
	struct task *waiters[4];

	start(mtx_plain);
	waiters[0] = spawn_blocked(take_token, NULL);
	OK(lock_take(&lock));
	long switches = switches_of(waiters[0]);

	tokens = 1;
	EQUAL(cnd_signal(&cnd), thrd_success);
	nap_us(10 * MILLISECOND);
	if (mode_is(CORE))
		EQUAL(switches_of(waiters[0]), switches);
	OK(lock_release(&lock));
	OK(join(waiters[0]));

	spawn_all_blocked(waiters, LENGTH(waiters), take_token, NULL);
	OK(lock_take(&lock));
	tokens = LENGTH(waiters);
	EQUAL(cnd_broadcast(&cnd), thrd_success);
	cnd_destroy(&cnd);
	OK(lock_release(&lock));
	join_all(waiters, LENGTH(waiters));
	mtx_destroy(&lock.mtx);
}

CASE_FOR(cancelled_waiter_holds_the_mutex, ALL, "wait timedwait")
{
	start(mtx_plain);
	struct task *waiter = spawn_blocked(take_token, NULL);

	cancel(waiter);
	EQUAL(join(waiter), CANCELLED);
	EQUAL(mtx_trylock(&lock.mtx), thrd_busy);
}
