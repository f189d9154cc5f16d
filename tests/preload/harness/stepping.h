// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * stepping.h - interrupts a call at a chosen instruction, by the processor's trap flag.
 *
 * A case is written as one round, in which one thread, the subject, makes one call between
 * start_stepping() and stop_stepping(). Each round interrupts it at another instruction.
 */
#ifndef HARNESS_STEPPING_H
#define HARNESS_STEPPING_H

#include "task.h"

/*
 * Runs rounds, in a scattered order, until every instruction has had its turn or the race's time
 * is up. The action runs in a signal handler, or else in stop_stepping().
 */
void at_each_instruction(void (*round)(void), void (*action)(void));

void start_stepping(void);
void stop_stepping(void);

/* An action that lasts until resume(). */
void stand_still(void);

/* Returns once the new thread stands still. */
struct task *spawn_stopped(task_body *body, void *argument);
/* Lets it go on, and joins it. */
int resume(struct task *subject);

#endif
