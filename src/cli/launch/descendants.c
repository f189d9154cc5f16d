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
#include <unistd.h>

#include "cli/base/clock.h"
#include "cli/base/memory.h"

enum {
	STEP_NS = 10 * MILLISECOND_NS
};

struct pids {
	pid_t *pid;
	size_t count;
};

/* Not ours to end. First, children we had from the start: the tee of `aqsshim ab > >(tee log)`. */
static struct pids spared;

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

		if (is_child(pid) && !holds(&spared, pid))
			add(&children, pid);
	}
	closedir(processes);
	return children;
}

size_t descendants_spare(void)
{
	struct pids children = own_children();
	size_t mark = spared.count;

	for (size_t i = 0; i < children.count; i++)
		add(&spared, children.pid[i]);
	free(children.pid);
	return mark;
}

void descendants_unspare(size_t mark)
{
	spared.count = mark;
}

void descendants_adopt(void)
{
	descendants_unspare(0);
	descendants_spare();
	processes_ignore_present();
	prctl(PR_SET_CHILD_SUBREAPER, 1);
}

static bool is_spared(pid_t pid)
{
	return holds(&spared, pid);
}

struct processes descendants_list(void)
{
	return processes_below(getpid(), is_spared);
}

int descendants_crash_signal(int status)
{
	int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
	bool crash = signal == SIGSEGV || signal == SIGBUS || signal == SIGILL ||
		     signal == SIGFPE || signal == SIGABRT || signal == SIGTRAP || signal == SIGSYS;

	return crash ? signal : 0;
}

/* A stopped process takes no SIGTERM until it is continued. */
static void tell(pid_t pid, struct pids *told)
{
	kill(pid, SIGTERM);
	kill(pid, SIGCONT);
	add(told, pid);
}

/* Reaps, tells or kills each child. Returns whether any was there to wait for. */
static bool tend_children(struct pids *told, bool overdue, struct ending *ending)
{
	struct pids children = own_children();
	bool any = false;
	int status;

	for (size_t i = 0; i < children.count; i++) {
		pid_t pid = children.pid[i];

		if (waitpid(pid, &status, WNOHANG) == pid) {
			if (!ending->crash)
				ending->crash = descendants_crash_signal(status);
		} else if (kill(pid, overdue ? SIGKILL : 0) != 0) {
			continue; /* one that has become another user's is beyond us */
		} else if (overdue) {
			ending->killed = true;
		} else if (!holds(told, pid)) {
			tell(pid, told);
		}
		any = true;
	}
	free(children.pid);
	return any;
}

struct ending descendants_end(int64_t grace_ns)
{
	const struct timespec step = {.tv_nsec = STEP_NS};
	struct processes tree = descendants_list();
	struct ending ending = {0};
	struct pids told = {0};

	/* All at once: a wrapper that waits for its program seldom passes the signal on. */
	for (size_t i = 0; i < tree.count; i++)
		tell(tree.at[i].pid, &told);
	free(tree.at);
	for (int64_t waited_ns = 0; tend_children(&told, waited_ns > grace_ns, &ending);
	     waited_ns += STEP_NS)
		nanosleep(&step, NULL);
	free(told.pid);
	return ending;
}
