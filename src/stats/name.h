/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * name.h - chooses the record's file name and creates the file.
 *
 * No record that holds a lock is ever overwritten. Of two that want one name, one gets NAME and
 * the other NAME.PID (then NAME.PID.1, and so on). Not thread-safe: process.c admits one caller.
 */
#ifndef AQS_STATS_NAME_H
#define AQS_STATS_NAME_H

#include <stdbool.h>
#include <stdint.h>

/* Who is asking, which decides what happens if another record has the name. */
enum stats_claim {
	/* A program that has used no lock yet, and may never: it comes back when it does. */
	STATS_CLAIM_EARLY,
	/* A program at its first lock: moves aside a record that has ended or has no locks. */
	STATS_CLAIM_PROGRAM,
	/* A forked child: moves aside only a record that has ended and has no locks. */
	STATS_CLAIM_CHILD,
};

/* The first call copies the pattern, and notes the folder that it is relative to. */
void stats_name_set(const char *pattern);
const char *stats_name_pattern(void);

/*
 * Returns the descriptor of an empty private file, locked for as long as it is open or mapped.
 * Otherwise returns -1 and sets `problem`, unless an early claim should just be made again later.
 */
long stats_name_claim(int32_t pid, enum stats_claim claim, const char **problem);

/* Opens the file just claimed, which is open at `fd`, a second time and without its lock; or -1. */
long stats_name_reopen(long fd);

/* Removes the file just claimed, which could not be made a record. */
void stats_name_give_up(void);

#endif
