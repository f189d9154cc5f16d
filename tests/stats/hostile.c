/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * hostile.c - scenarios that use locks where recording them is hardest.
 */
#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/time.h>
#include <ucontext.h>

#include "subject.h"

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
static sem_t sem;

static void unlock_mutex(void *unused)
{
	(void)unused;
	CHECK(pthread_mutex_unlock(&mutex) == 0);
}

static void wait_on_cond_forever(void)
{
	CHECK(pthread_mutex_lock(&mutex) == 0);
	pthread_cleanup_push(unlock_mutex, NULL);
	for (;;)
		pthread_cond_wait(&cond, &mutex);
	pthread_cleanup_pop(0);
}

static void wait_on_sem(void)
{
	sem_wait(&sem);
	CHECK(!"cancelled");
}

static void cancel_self_then_wait(void)
{
	static pthread_mutex_t fresh = PTHREAD_MUTEX_INITIALIZER;

	pthread_cancel(pthread_self());
	lock_times(&fresh, 1);
	CHECK(sem_post(&sem) == 0);
	wait_on_sem();
}

static void cancel(void)
{
	void (*const bodies[])(void) = {wait_on_cond_forever, wait_on_sem};
	int tokens;

	CHECK(sem_init(&sem, 0, 0) == 0);
	for (int i = 0; i < 2; i++) {
		pthread_t thread = start_blocked(bodies[i]);

		CHECK(pthread_cancel(thread) == 0);
		join(thread);
	}
	/* Locking is no cancellation point, and sem_wait() is one even if it need not wait. */
	run_threads(1, cancel_self_then_wait);
	CHECK(sem_getvalue(&sem, &tokens) == 0 && tokens == 1);
	lock_times(&mutex, 1);
}

static void post(int signal_number)
{
	(void)signal_number;
	if (sem_post(&sem) != 0)
		abort();
}

static void post_from_handler(void)
{
	const struct itimerval often = {{0, 100}, {0, 100}};

	CHECK(sem_init(&sem, 0, 0) == 0);
	CHECK(signal(SIGALRM, post) != SIG_ERR && setitimer(ITIMER_REAL, &often, NULL) == 0);
	for (int i = 0; i < 500; i++)
		while (sem_wait(&sem) != 0)
			CHECK(errno == EINTR);
}

static void on_fiber(void)
{
	CHECK(pthread_mutex_lock(&mutex) == 0); /* site: fiber */
}

static void fiber(void)
{
	static char stack[32768];
	ucontext_t back;
	ucontext_t context;

	CHECK(getcontext(&context) == 0);
	context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof(stack)};
	context.uc_link = &back;
	makecontext(&context, on_fiber, 0);
	CHECK(swapcontext(&back, &context) == 0);
}

static void lock_mutex(void)
{
	CHECK(pthread_mutex_lock(&mutex) == 0);
}

static void unrecoverable(void)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
	CHECK(pthread_mutex_init(&mutex, &attributes) == 0);
	run_threads(1, lock_mutex);
	CHECK(pthread_mutex_lock(&mutex) == EOWNERDEAD && pthread_mutex_unlock(&mutex) == 0);
	for (int i = 0; i < 2; i++)
		CHECK(pthread_mutex_lock(&mutex) == ENOTRECOVERABLE);
}

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static int written;

static void write_once(void)
{
	CHECK(pthread_rwlock_wrlock(&rwlock) == 0);
	written = 1;
	CHECK(pthread_rwlock_unlock(&rwlock) == 0);
}

static void read_what_was_written(void)
{
	CHECK(pthread_rwlock_rdlock(&rwlock) == 0 && written);
	CHECK(pthread_rwlock_unlock(&rwlock) == 0);
}

/* For fair mode: a new reader queues behind a writer, and one that holds the lock does not. */
static void reader_behind_writer(void)
{
	CHECK(pthread_rwlock_rdlock(&rwlock) == 0);
	pthread_t writer = start_blocked(write_once);
	pthread_t reader = start_blocked(read_what_was_written);

	CHECK(pthread_rwlock_rdlock(&rwlock) == 0);
	CHECK(pthread_rwlock_unlock(&rwlock) == 0 && pthread_rwlock_unlock(&rwlock) == 0);
	join(writer);
	join(reader);
}

const struct scenario hostile_scenarios[] = {
	{"cancel", cancel},
	{"post-from-handler", post_from_handler},
	{"fiber", fiber},
	{"unrecoverable", unrecoverable},
	{"reader-behind-writer", reader_behind_writer},
	{NULL, NULL},
};
