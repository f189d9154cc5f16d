/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * descendants.c - keeps hold of every process that a command starts.
 *
 * A process group would not do: a command can leave it, and loses the terminal while in it. We are
 * a subreaper instead. An orphan becomes our child, so ending our children until none is left
 * ends the whole tree, and since only we can reap a child, its pid cannot have been reused.
 */
#include "cli/launch/descendants.h"

#include <dirent.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>

#include "cli/base/memory.h"

enum {
	GRACE_STEPS = 50,
	STEP_NS = 20 * 1000 * 1000
};

struct pids {
	pid_t *pid;
	size_t count;
};

/* Children we had from the start, such as the tee of `aqsshim ab > >(tee log)`. Not ours to end. */
static struct pids inherited;

static void add(struct pids *pids, pid_t pid)
{
	pids->pid = allocated(reallocarray(pids->pid, pids->count + 1, sizeof(pid)));
	pids->pid[pids->count++] = pid;
}

static bool holds(const struct pids *pids, pid_t pid)
{
	for (size_t i = 0; i < pids->count; i++)
		if (pids->pid[i] == pid)
			return true;
	return false;
}

static bool is_child(pid_t pid)
{
	siginfo_t info;

	return pid > 0 && waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) == 0;
}

static struct pids own_children(void)
{
	struct pids children = {0};
	DIR *processes = opendir("/proc");

	if (!processes)
		return children;
	for (const struct dirent *entry; (entry = readdir(processes));) {
		pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);

		if (is_child(pid) && !holds(&inherited, pid))
			add(&children, pid);
	}
	closedir(processes);
	return children;
}

void descendants_adopt(void)
{
	inherited = own_children();
	prctl(PR_SET_CHILD_SUBREAPER, 1);
}

/* Signals each child that is not in `told` yet. Returns whether any was there to wait for. */
static bool signal_children(int signal, struct pids *told)
{
	struct pids children = own_children();
	bool any = false;

	for (size_t i = 0; i < children.count; i++) {
		pid_t pid = children.pid[i];
		bool again = signal != SIGKILL && holds(told, pid);

		/* One that has become another user's is beyond us. */
		if (waitpid(pid, NULL, WNOHANG) == pid || kill(pid, again ? 0 : signal) == 0)
			any = true;
		if (!holds(told, pid))
			add(told, pid);
	}
	free(children.pid);
	return any;
}

void descendants_end(int signal)
{
	const struct timespec step = {.tv_nsec = STEP_NS};
	struct pids told = {0};

	for (unsigned i = 0; signal_children(i < GRACE_STEPS ? signal : SIGKILL, &told); i++)
		nanosleep(&step, NULL);
	free(told.pid);
}
