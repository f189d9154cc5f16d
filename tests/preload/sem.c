// SPDX-License-Identifier: LGPL-2.1-or-later
/* sem.c - a semaphore's value and its limits. */
#include "harness/case.h"
#include "harness/task.h"

#include <errno.h>
#include <limits.h>
#include <semaphore.h>

static sem_t sem;

static int value(void)
{
	int tokens;

	OK(sem_getvalue(&sem, &tokens));
	return tokens;
}

static int take(void *unused)
{
	(void)unused;
	return error_of(sem_wait(&sem));
}

CASE(counts, ALL)
{
	OK(sem_init(&sem, 0, 2));
	OK(sem_post(&sem));
	EQUAL(value(), 3);
	OK(sem_wait(&sem));
	OK(sem_trywait(&sem));
	OK(sem_trywait(&sem));
	EQUAL(value(), 0);
	EQUAL(error_of(sem_trywait(&sem)), EAGAIN);
}

CASE(value_stops_at_int_max, ALL)
{
	EQUAL(error_of(sem_init(&sem, 0, (unsigned)INT_MAX + 1)), EINVAL);
	OK(sem_init(&sem, 0, INT_MAX));
	EQUAL(error_of(sem_post(&sem)), EOVERFLOW);
	EQUAL(value(), INT_MAX);
	OK(sem_wait(&sem));
	OK(sem_post(&sem));
	EQUAL(value(), INT_MAX);
}

CASE(all_zero_is_an_empty_semaphore, ALL)
{
	struct task *waiter = spawn_blocked(take, NULL);

	OK(sem_post(&sem));
	OK(join(waiter));
}

CASE(each_post_lets_one_waiter_through, ALL)
{
	struct task *waiters[8];

	OK(sem_init(&sem, 0, 0));
	spawn_all_blocked(waiters, LENGTH(waiters), take, NULL);
	EQUAL(value(), 0); /* never the negated number of waiters */
	for (int i = 0; i < LENGTH(waiters) + 2; i++)
		OK(sem_post(&sem));
	join_all(waiters, LENGTH(waiters));
	EQUAL(value(), 2);
}

CASE(destroy_changes_nothing, ALL)
{
	OK(sem_init(&sem, 0, 0));
	struct task *waiter = spawn_blocked(take, NULL);

	OK(sem_destroy(&sem));
	OK(sem_post(&sem));
	OK(sem_post(&sem));
	OK(join(waiter));
	OK(sem_destroy(&sem));
	EQUAL(value(), 1);
}

static int borrow_often(void *unused)
{
	(void)unused;
	for (int i = 0; i < 100000; i++) {
		OK(sem_trywait(&sem));
		OK(sem_post(&sem));
	}
	return 0;
}

CASE(trywait_never_fails_while_tokens_remain, ALL)
{
	enum {
		BORROWERS = 4
	};

	OK(sem_init(&sem, 0, BORROWERS));
	in_threads(BORROWERS, borrow_often, NULL);
	EQUAL(value(), BORROWERS);
}
