/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * blame.c - scenarios in which it is known who keeps whom waiting.
 */
#include <errno.h>
#include <semaphore.h>
#include <unistd.h>

#include "subject.h"

#define APART __attribute__((noinline))

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_mutex_t *first, *second;
static pthread_t waiter;

static void pass_mutex(void)
{
	lock_times(&mutex, 1);
}

static APART void hold_briefly(void)
{
	CHECK(pthread_mutex_lock(&mutex) == 0);
	CHECK(pthread_mutex_unlock(&mutex) == 0);
}

/* Optimised, it has left the stack by the time of its unlock. */
static APART void hold_long(void)
{
	pthread_mutex_lock(&mutex); /* site: long */
	waiter = start_blocked(pass_mutex);
	sleep_ms(30);
	pthread_mutex_unlock(&mutex);
}

/* One long hold among far more short ones than are sampled. */
static void rare_hold(void)
{
	for (int i = 0; i < 100000; i++)
		hold_briefly();
	hold_long();
	join(waiter);
}

static void pass_as_writer(void)
{
	CHECK(pthread_rwlock_wrlock(&rwlock) == 0 && pthread_rwlock_unlock(&rwlock) == 0);
}

static void pass_as_reader(void)
{
	CHECK(pthread_rwlock_rdlock(&rwlock) == 0 && pthread_rwlock_unlock(&rwlock) == 0);
}

static void both_sides(void)
{
	CHECK(pthread_rwlock_rdlock(&rwlock) == 0); /* site: reading */
	waiter = start_blocked(pass_as_writer);
	/* Short reads in a long one are not to blame for it, nor do they hide it. The last of
	 * several is recorded quickly, so that the long one ends just after it. */
	for (int i = 0; i < 3; i++) {
		sleep_ms(10);
		pass_as_reader();
	}
	CHECK(pthread_rwlock_unlock(&rwlock) == 0);
	join(waiter);

	CHECK(pthread_rwlock_wrlock(&rwlock) == 0); /* site: writing */
	waiter = start_blocked(pass_as_reader);
	sleep_ms(30);
	CHECK(pthread_rwlock_unlock(&rwlock) == 0);
	join(waiter);
}

static void give_up(void)
{
	struct timespec soon = in_ms(CLOCK_REALTIME, 30);

	CHECK(pthread_mutex_timedlock(&mutex, &soon) == ETIMEDOUT);
}

static void never_released(void)
{
	CHECK(pthread_mutex_lock(&mutex) == 0); /* site: kept */
	run_threads(1, give_up);
}

/* Nothing in its name says that it is a wrapper. */
static APART void grab(pthread_mutex_t *which)
{
	CHECK(pthread_mutex_lock(which) == 0);
}

static void pass_first(void)
{
	grab(first); /* site: pass-first */
	CHECK(pthread_mutex_unlock(first) == 0);
}

static void pass_second(void)
{
	grab(second); /* site: pass-second */
	CHECK(pthread_mutex_unlock(second) == 0);
}

static void wrapped(void)
{
	first = calloc(1, sizeof(*first));
	second = calloc(1, sizeof(*second));
	grab(first);  /* site: first */
	grab(second); /* site: second */

	pthread_t threads[] = {start_blocked(pass_first), start_blocked(pass_second)};
	CHECK(pthread_mutex_unlock(first) == 0 && pthread_mutex_unlock(second) == 0);
	join(threads[0]);
	join(threads[1]);
}

static APART void grab_and_hold(void)
{
	grab(&mutex); /* site: grab-and-hold */
	waiter = start_blocked(pass_mutex);
	pthread_mutex_unlock(&mutex);
}

/* Optimised, neither the wrapper nor its caller is on the stack at the unlock. */
static void wrapped_tail_call(void)
{
	grab_and_hold();
	join(waiter);
}

static sem_t token;
static pthread_cond_t freed = PTHREAD_COND_INITIALIZER;
static int taken;

static pthread_t users[4];

/* The first holder has all the other users wait for it, however they are scheduled. */
static int gather_users(void (*use)(void))
{
	static void (*gathered)(void);

	if (gathered == use)
		return 0;
	gathered = use;
	for (size_t i = 0; i < sizeof(users) / sizeof(*users); i++)
		users[i] = start_blocked(use);
	return 1;
}

static void run_users(void (*use)(void))
{
	run_threads(1, use);
	for (size_t i = 0; i < sizeof(users) / sizeof(*users); i++)
		join(users[i]);
}

static void use_token(void)
{
	for (int i = 0; i < 20; i++) {
		CHECK(sem_wait(&token) == 0); /* site: token */
		gather_users(use_token);
		sleep_ms(1);
		CHECK(sem_post(&token) == 0);
		sleep_ms(1);
	}
}

/* The first user leaves early: the signals of one that never waits count as coming from outside. */
static void use_flag(void)
{
	for (int i = 0, was_first = 0; i < 40 && !was_first; i++) {
		CHECK(pthread_mutex_lock(&mutex) == 0);
		while (taken)
			CHECK(pthread_cond_wait(&freed, &mutex) == 0);
		taken = 1;
		CHECK(pthread_mutex_unlock(&mutex) == 0);
		was_first = gather_users(use_flag);
		sleep_ms(2);
		CHECK(pthread_mutex_lock(&mutex) == 0);
		taken = 0;
		CHECK(pthread_cond_signal(&freed) == 0); /* site: flag */
		CHECK(pthread_mutex_unlock(&mutex) == 0);
		sleep_ms(1);
	}
}

static void home_made_locks(void)
{
	CHECK(sem_init(&token, 0, 1) == 0);
	run_users(use_token);
	run_users(use_flag);
}

static sem_t room;
static pthread_cond_t posted = PTHREAD_COND_INITIALIZER;
static int jobs;

static void do_job(void)
{
	CHECK(pthread_mutex_lock(&mutex) == 0);
	while (jobs == 0)
		CHECK(pthread_cond_wait(&posted, &mutex) == 0);
	jobs--;
	CHECK(pthread_mutex_unlock(&mutex) == 0);
}

static void fill_room(void)
{
	CHECK(sem_wait(&room) == 0 && sem_wait(&room) == 0);
}

static void queues(void)
{
	CHECK(sem_init(&room, 0, 1) == 0);
	waiter = start_blocked(fill_room);
	CHECK(sem_post(&room) == 0);
	join(waiter);
	for (int i = 0; i < 10; i++) {
		waiter = start_blocked(do_job);
		CHECK(pthread_mutex_lock(&mutex) == 0);
		jobs++;
		CHECK(pthread_cond_signal(&posted) == 0 && pthread_mutex_unlock(&mutex) == 0);
		join(waiter);
	}
}

const struct scenario blame_scenarios[] = {
	{"rare-hold", rare_hold},
	{"both-sides", both_sides},
	{"never-released", never_released},
	{"wrapped", wrapped},
	{"wrapped-tail-call", wrapped_tail_call},
	{"home-made-locks", home_made_locks},
	{"queues", queues},
	{NULL, NULL},
};
