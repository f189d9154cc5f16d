/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * child.h - runs a command to its end and measures it.
 */
#ifndef CLI_CHILD_H
#define CLI_CHILD_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/resource.h>

enum {
	CHILD_INHERIT = -1
};

struct child {
	char *const *argv;
	int streams[3]; /* its stdin, stdout and stderr, or CHILD_INHERIT */
	bool patient;   /* when interrupted, let it take its time to shut down */
};

struct outcome {
	int exit_status; /* as a shell would give it */
	int signal;      /* that killed it, or 0 */
	int64_t wall_ns;
	struct rusage usage;
};

/* Call once. From then on SIGINT, SIGTERM and SIGHUP are noted instead of ending this process. */
void child_setup(void);

/* The first such signal, or 0. Once it has returned one, no descendant is left. */
int child_interruption(void);

/* False, after a complaint, if the command could not be started; exit_status then says why. */
bool child_run(const struct child *child, struct outcome *outcome);

/* Complains that exec failed with `error`, and returns the exit status for that. */
int child_exec_failed(const char *command, int error);

/* "exited with status 3" or "was killed by signal 9 (Killed)", for the caller to free. */
char *child_describe(const struct outcome *outcome);

int64_t child_clock_ns(void);

#endif
