/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * reach.h - finds out whether the shim is in the processes that do a command's work.
 */
#ifndef CLI_REACH_H
#define CLI_REACH_H

#include "cli/launch/processes.h"

/* Starts zeroed. */
struct reach {
	struct sighting *sightings;
	size_t count;
};

/* Takes note of these processes. Call it repeatedly while the command runs. */
void reach_note(struct reach *reach, const struct processes *processes);

/* The same for our descendants, as a child's `look` function with a reach for its context. */
bool reach_look(void *reach);

/* What the processes did until now was not the work. */
void reach_restart(struct reach *reach);

/*
 * A sentence for the caller to free if the work of `command` was done without the shim, or in
 * another mode than `mode`, which may be NULL. Otherwise NULL.
 */
char *reach_warning(const struct reach *reach, char *const *command, const char *mode);

/* The same if it was done with the shim, for a command that was to run without. */
char *reach_baseline_warning(const struct reach *reach);

void reach_free(struct reach *reach);

#endif
