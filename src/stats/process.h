/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * process.h - when this process's record is opened.
 *
 *   UNOPENED --first thread to need it--> OPENING --> OPEN or FAILED
 *       ^                                                  |
 *       +----------------- fork, in the child -------------+
 *
 * The indexes and the state are in memory that the kernel zeroes in a forked child. So the child
 * finds none of its parent's locks, comes to stats_open(), and maps a file of its own in the place
 * of its parent's. If it cannot, it is counted in the record of its nearest ancestor that has one.
 */
#ifndef AQS_STATS_PROCESS_H
#define AQS_STATS_PROCESS_H

#include <stdbool.h>

#pragma GCC visibility push(hidden)

struct stats_settings {
	const char *pattern; /* of the file's name, in which %p is the pid; not empty */
	const char *mode;
	/*
	 * Tells the user why nothing is recorded. Called at most once, and only during start-up: a
	 * running program may have put anything, such as a client's socket, in place of stderr.
	 */
	void (*complain)(const char *pattern, const char *problem);
};

/*
 * Asks for a record. Threads may race to call it, with equal settings; each must publish its
 * effects before others use the rest of the interface. Returns false if nothing can be recorded.
 */
bool stats_configure(const struct stats_settings *settings);

/*
 * Opens the record now if that moves no other record aside, so that a server has it before it
 * drops its privileges or enters a sandbox. Its return is the end of start-up.
 */
void stats_open_early(void);

/* Opens the record if this is its first use. Returns whether it is open. */
bool stats_open(void);

/* The same, but opens nothing. */
bool stats_is_open(void);

/* Lets go of the parent's record at once, so that it shows as ended when the parent has. */
void stats_after_fork(void);

#pragma GCC visibility pop

#endif
