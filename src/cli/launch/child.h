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
#include <sys/types.h>

enum {
	CHILD_INHERIT = -1
};

struct child {
	char *const *argv;
	int streams[3];     /* its stdin, stdout and stderr, or CHILD_INHERIT */
	bool patient;       /* when interrupted, let it take its time to shut down */
	bool detached;      /* in a session of its own, out of the terminal's reach */
	int64_t timeout_ns; /* after which it is ended, with all descendants; 0 for never */

	/* Called ever more rarely while it runs, if not NULL. False ends it in the same way. */
	bool (*look)(void *context);
	void *context;
	bool eager; /* look often, since nobody reads the time */
};

struct outcome {
	int exit_status; /* as a shell would give it */
	int signal;      /* that killed it, or 0 */
	bool timed_out;
	int64_t wall_ns;
	struct rusage usage;
};

/* Call once. From then on SIGINT, SIGQUIT, SIGTERM and SIGHUP are noted, and do not end us. */
void child_setup(void);

/* The first such signal, or 0. Once it has returned one, only spared descendants are left. */
int child_interruption(void);

/* Sleeps. Returns true, at once, for the first such signal and for an insistent repeat. */
bool child_pause(int64_t duration_ns);

/* Starts the command and no more. Returns 0 or an errno value. */
int child_start(const struct child *child, pid_t *pid);

/* Fills in how it ended, from a wait status. */
void child_ended(struct outcome *outcome, int status);

/* False, after a complaint, if the command could not be started; exit_status then says why. */
bool child_run(const struct child *child, struct outcome *outcome);

/* Complains that exec failed with `error`, and returns the exit status for that. */
int child_exec_failed(const char *command, int error);

/* "exited with status 3" or "was killed by signal 9 (Killed)", for the caller to free. */
char *child_describe(const struct outcome *outcome);

#endif
