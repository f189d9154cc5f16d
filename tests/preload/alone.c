// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * alone.c - a thread that seems to be alone is excluded wherever glibc would exclude it.
 *
 * No race is left to chance. The lock's page is read-only, so the subject stops at its first
 * write, and a rival takes the lock just then. An atomic write sees that; a plain one does not.
 */
#include "harness/case.h"
#include "harness/lock.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/single_threaded.h>
#include <sys/wait.h>
#include <unistd.h>

enum step {
	STARTED,
	ABOUT_TO_WRITE,
	OVERTAKEN,
	REFUSED,
	ADMITTED,
};

static struct lock *lock;
static task_body *attempt;
static struct {
	_Atomic enum step step;
	_Atomic pid_t subject;
} * progress;

static void let_the_rival_pass(int signal_number)
{
	(void)signal_number;
	OK(mprotect(lock, sizeof(*lock), PROT_READ | PROT_WRITE));
	progress->step = ABOUT_TO_WRITE;
	/* Not a nap, which the rival would take for a wait on the lock. */
	while (progress->step != OVERTAKEN)
		sched_yield();
}

static int be_overtaken(void *unused)
{
	(void)unused;
	progress->subject = gettid();
	OK(lock_pass(lock)); /* a first call may take another path */
	on_signal(SIGSEGV, let_the_rival_pass, 0);
	OK(mprotect(lock, sizeof(*lock), PROT_READ));
	progress->step = attempt(lock) == 0 ? ADMITTED : REFUSED;
	return 0;
}

static void prepare(task_body *how)
{
	lock = map_page(MAP_SHARED);
	progress = map_page(MAP_SHARED);
	attempt = how;
	lock_init(lock, variant());
}

static void overtake(void)
{
	AWAIT(progress->step == ABOUT_TO_WRITE);
	OK(lock_try(lock));
	progress->step = OVERTAKEN;
	AWAIT(progress->step != OVERTAKEN || is_asleep(progress->subject));
	CHECK(progress->step != ADMITTED);
}

/* By naming the flag this program gets a copy of it, which glibc then forgets to clear. */
CASE_FOR(thread_after_a_self_cancel, ALL, "default recursive rwlock")
{
	CHECK(__libc_single_threaded);
	OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL));
	OK(pthread_cancel(pthread_self()));
	prepare(lock_take);
	spawn(be_overtaken, NULL);
	overtake();
}

/* A private lock in shared memory is a bug, but one that glibc lets pass in these calls. */
static void overtake_a_process(task_body *how)
{
	prepare(how);
	pid_t subject = spawn_process(be_overtaken, NULL);

	overtake();
	OK(kill(subject, SIGKILL));
	EQUAL(waitpid(subject, NULL, 0), subject);
}

CASE_FOR(process_tries, ALL, MUTEX_TYPES " rwlock mtx sem")
{
	overtake_a_process(lock_try);
}

static int take_within_an_hour(void *argument)
{
	return lock_timed(argument, after_us(CLOCK_REALTIME, AN_HOUR));
}

CASE_FOR(process_sets_a_deadline, ALL, MUTEX_TYPES " rwlock mtx sem")
{
	overtake_a_process(take_within_an_hour);
}

CASE_FOR(process_locks, ALL, "adaptive rwlock sem")
{
	overtake_a_process(lock_take);
}

static int take_for_reading(void *argument)
{
	return pthread_rwlock_rdlock(&((struct lock *)argument)->rwlock);
}

CASE_FOR(process_reads, ALL, "rwlock")
{
	overtake_a_process(take_for_reading);
}
