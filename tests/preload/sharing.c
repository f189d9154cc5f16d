// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * sharing.c - objects shared with a process that runs glibc's own code.
 *
 * The other process is this program again, started without the preload, with the shared page as
 * its standard input.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	ROUNDS = 100
};

struct shared {
	struct monitor monitor;
	struct lock locks[3];
	pthread_barrier_t barrier;
	atomic_int serial_results;
	atomic_bool ready;
};

static struct shared *map_input(void)
{
	void *page = mmap(NULL, sizeof(struct shared), PROT_READ | PROT_WRITE, MAP_SHARED,
			  STDIN_FILENO, 0);

	CHECK(page != MAP_FAILED);
	return page;
}

static void init_all(struct shared *shared, bool for_sharing)
{
	static const char *const kinds[][2] = {
		{"default", "shared"}, {"sem", "shared_sem"}, {"rwlock", "shared_rwlock"}};
	pthread_barrierattr_t attr;

	monitor_init(&shared->monitor, kinds[0][for_sharing], kinds[0][for_sharing]);
	for (int i = 0; i < LENGTH(kinds); i++)
		lock_init(&shared->locks[i], kinds[i][for_sharing]);
	OK(pthread_barrierattr_init(&attr));
	OK(pthread_barrierattr_setpshared(&attr, for_sharing));
	OK(pthread_barrier_init(&shared->barrier, &attr, 2));
	shared->ready = for_sharing;
}

static void meet(struct shared *shared)
{
	if (pthread_barrier_wait(&shared->barrier) != 0)
		shared->serial_results++;
}

static void use_all(struct shared *shared, task_body *play)
{
	AWAIT(shared->ready);
	OK(play(&shared->monitor));
	for (int i = 0; i < LENGTH(shared->locks); i++) {
		meet(shared);
		OK(lock_hammer(&shared->locks[i]));
	}
	for (int round = LENGTH(shared->locks); round < ROUNDS; round++)
		meet(shared);
}

CASE(peer, BY_SCRIPT)
{
	struct shared *shared = map_input();

	if (!shared->ready)
		init_all(shared, true);
	use_all(shared, monitor_play_odd);
}

static int become_peer(void *unused)
{
	(void)unused;
	OK(unsetenv("LD_PRELOAD"));
	OK(unsetenv("QEMU_SET_ENV"));
	OK(setenv("AQS_EXPECT", "plain", 1));
	return execl("/bin/sh", "sh", "-c", "exec $AQS_EMULATOR \"$0\" sharing/peer",
		     program_invocation_name, NULL);
}

CASE_FOR(with_a_plain_process, ALL, "initialised_here initialised_there")
{
	int file = memfd_create("shared", 0);

	OK(ftruncate(file, sizeof(struct shared)));
	EQUAL(dup2(file, STDIN_FILENO), STDIN_FILENO);
	struct shared *shared = map_input();

	/* A private use first leaves bytes behind that the other side's init may not clear. */
	init_all(shared, false);
	for (int i = 0; i < LENGTH(shared->locks); i++)
		check_excludes(&shared->locks[i]);
	if (variant_is("initialised_here"))
		init_all(shared, true);
	pid_t peer = spawn_process(become_peer, NULL);

	use_all(shared, monitor_play_even);
	reap(peer);
	for (int i = 0; i < LENGTH(shared->locks); i++)
		EQUAL(shared->locks[i].guarded, 2 * HAMMER_PASSES);
	EQUAL(shared->serial_results, ROUNDS);
}
