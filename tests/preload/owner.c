// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * owner.c - the id in a lock is the one in glibc's thread structure, whatever the kernel says.
 *
 * A raw clone() leaves the parent's id there. The launchers of browsers' sandboxes read it through
 * a mutex, overwrite it, and give up unless a mutex then shows the new one.
 */
#include "harness/case.h"
#include "harness/lock.h"
#include "harness/process.h"
#include "harness/task.h"

#include <errno.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

static pid_t id_shown_by(struct lock *lock, task_body *take)
{
	OK(take(lock));
	pid_t id = lock->family == RWLOCK ? lock->rwlock.__data.__cur_writer
					  : lock->mutex.__data.__owner;

	OK(lock_release(lock));
	return id;
}

static void check_id_shown(pid_t expected)
{
	struct lock lock;

	lock_init(&lock, variant());
	EQUAL(id_shown_by(&lock, lock_take), expected);
	EQUAL(id_shown_by(&lock, lock_try), expected);
}

/* Of the words that hold the id, the one that pthread_getcpuclockid() goes by. */
static void overwrite_id(pid_t old, pid_t new)
{
	clockid_t before;
	clockid_t after;

	OK(pthread_getcpuclockid(pthread_self(), &before));
	/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
	for (volatile pid_t *word = (pid_t *)pthread_self();; word++) {
		if (*word != old)
			continue;
		*word = new;
		OK(pthread_getcpuclockid(pthread_self(), &after));
		if (after != before)
			return;
		*word = old;
	}
}

static int launch_generations(void *left)
{
	pid_t parent = gettid();
	pid_t child = (pid_t)syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);

	if (child) {
		reap(child);
		check_id_shown(parent);
		return 0;
	}
	check_id_shown(parent);
	overwrite_id(parent, gettid());
	check_id_shown(gettid());
	_exit(--*(int *)left ? launch_generations(left) : 0);
}

CASE_FOR(follows_a_launcher, ALL, MUTEX_TYPES " rwlock mtx")
{
	OK(launch_generations(&(int){2}));
	OK(in_thread(launch_generations, &(int){2}));
}

CASE_FOR(raw_child_owns_until_its_id_is_corrected, ALL, "recursive errorcheck")
{
	struct lock *lock = held_lock();
	pid_t parent = gettid();
	pid_t child = (pid_t)syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);

	if (child == 0) {
		OK(lock_release(lock));
		OK(lock_take(lock));
		overwrite_id(parent, gettid());
		EQUAL(lock_release(lock), EPERM);
		_exit(0);
	}
	reap(child);
}
