/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * hangs.c - scenarios that leave threads waiting. Each says when they do, and stays for its input.
 */
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "subject.h"

enum {
	MOST_DINERS = 50
};

static pthread_mutex_t forks[MOST_DINERS];
static pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t inner = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t table = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
static pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
static sem_t left, right;
static int diners;
static atomic_int seated, going_on;
static int gate[2];

static void stay(void)
{
	CHECK(puts("done") >= 0 && fflush(stdout) == 0);
	while (getchar() != EOF)
		continue;
}

/* Sleeps, in no lock, until the gate is opened. */
static void pause_at_gate(void)
{
	char byte;

	CHECK(read(gate[0], &byte, 1) == 0);
	going_on = gettid();
}

static void open_gate_and_stay(void)
{
	close(gate[1]);
	while (going_on == 0 || !is_asleep(going_on))
		sleep_ms(1);
	stay();
}

/* Has `body` run up to its pause, then `meanwhile`, and then the rest of `body` until it blocks. */
static void interleave(void (*body)(void), void (*meanwhile)(void))
{
	CHECK(pipe(gate) == 0);
	start_blocked(body);
	start_blocked(meanwhile);
	open_gate_and_stay();
}

static void first_diner(void)
{
	CHECK(pthread_mutex_lock(&forks[0]) == 0);
	pause_at_gate();
	pthread_mutex_lock(&forks[diners - 1]);
}

static void diner(void)
{
	int seat = ++seated;

	CHECK(pthread_mutex_lock(&forks[seat]) == 0);     /* site: own-fork */
	CHECK(pthread_mutex_lock(&forks[seat - 1]) != 0); /* site: next-fork */
}

/* ring N */
static void ring(void)
{
	diners = (int)strtol(arguments[0], NULL, 10);
	CHECK(diners <= MOST_DINERS && pipe(gate) == 0);
	start_blocked(first_diner);
	for (int i = 1; i < diners; i++)
		start_blocked(diner);
	open_gate_and_stay();
}

static void read_twice(void)
{
	CHECK(pthread_rwlock_rdlock(&table) == 0);
	pause_at_gate();
	pthread_rwlock_rdlock(&table);
}

static void write_table(void)
{
	pthread_rwlock_wrlock(&table);
}

static void reader_behind_its_writer(void)
{
	interleave(read_twice, write_table);
}

static void left_then_right(void)
{
	CHECK(sem_wait(&left) == 0);
	pause_at_gate();
	sem_wait(&right);
}

static void right_then_left(void)
{
	CHECK(sem_wait(&right) == 0);
	sem_wait(&left);
}

static void semaphores(void)
{
	CHECK(sem_init(&left, 0, 1) == 0 && sem_init(&right, 0, 1) == 0);
	interleave(left_then_right, right_then_left);
}

static void wait_inside_outer(void)
{
	CHECK(pthread_mutex_lock(&outer) == 0 && pthread_mutex_lock(&inner) == 0);
	for (;;)
		pthread_cond_wait(&cond, &inner);
}

static void inner_then_outer(void)
{
	CHECK(pthread_mutex_lock(&inner) == 0);
	pthread_mutex_lock(&outer);
}

static void nested_monitor(void)
{
	start_blocked(wait_inside_outer);
	start_blocked(inner_then_outer);
	stay();
}

static void lock_outer(void)
{
	CHECK(pthread_mutex_lock(&outer) == 0); /* site: outer */
}

static void holder_has_ended(void)
{
	run_threads(1, lock_outer);
	start_blocked(lock_outer);
	stay();
}

static void hand_over_and_wait(void)
{
	lock_outer();
	pause_at_gate();
	lock_outer();
}

static void take_over(void)
{
	CHECK(pthread_mutex_unlock(&outer) == 0 && pthread_mutex_lock(&outer) == 0);
	pause();
}

/* The first thread waits for a mutex that it once locked, and never unlocked: no deadlock. */
static void unlocked_by_another(void)
{
	interleave(hand_over_and_wait, take_over);
}

static sigjmp_buf way_out;

static void jump_out(int signal_number)
{
	siglongjmp(way_out, signal_number);
}

static void wait_and_escape(void)
{
	if (sigsetjmp(way_out, 1) == 0)
		sem_wait(&left);
	going_on = 1;
	pause();
}

static void left_by_longjmp(void)
{
	CHECK(sem_init(&left, 0, 0) == 0 && signal(SIGUSR1, jump_out) != SIG_ERR);
	CHECK(pthread_kill(start_blocked(wait_and_escape), SIGUSR1) == 0);
	while (going_on == 0)
		sleep_ms(1);
	stay();
}

const struct scenario hang_scenarios[] = {
	{"ring", ring},
	{"reader-behind-its-writer", reader_behind_its_writer},
	{"semaphores", semaphores},
	{"nested-monitor", nested_monitor},
	{"holder-has-ended", holder_has_ended},
	{"unlocked-by-another", unlocked_by_another},
	{"left-by-longjmp", left_by_longjmp},
	{NULL, NULL},
};
