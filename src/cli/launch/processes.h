/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * processes.h - what /proc says of a tree of processes.
 */
#ifndef CLI_PROCESSES_H
#define CLI_PROCESSES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

struct process {
	pid_t pid;
	pid_t parent;
	char name[16];
	bool zombie;
	unsigned threads;
	uint64_t started; /* with the pid, tells one process from another */
	uint64_t image;   /* changes at each exec, and is 0 until the kernel has finished that */
	int64_t user_ns, system_ns;               /* in whole clock ticks */
	int64_t reaped_user_ns, reaped_system_ns; /* of the children it waited for, likewise */
};

struct processes {
	struct process *at; /* the caller frees it */
	size_t count;
};

/* Notes the processes that exist now, which later searches then pass over at no cost. */
void processes_ignore_present(void);

/* All below `root`, without those that `skip` (which may be NULL) picks, and theirs. */
struct processes processes_below(pid_t root, bool (*skip)(pid_t pid));

/* False if it has gone. */
bool process_read(pid_t pid, struct process *process);

/* The exact CPU time of all its threads, ended ones too. 0 if it has gone. */
int64_t process_cpu_ns(pid_t pid);

/* Opens /proc/PID/NAME, or returns NULL. */
FILE *process_open(pid_t pid, const char *name, const char *mode);

#endif
