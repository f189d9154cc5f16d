/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * descendants.h - keeps hold of every process that a command starts, so that all can be ended.
 */
#ifndef CLI_DESCENDANTS_H
#define CLI_DESCENDANTS_H

#include "cli/base/clock.h"
#include "cli/launch/processes.h"

#define DESCENDANTS_GRACE_NS SECOND_NS

struct ending {
	bool killed; /* SIGTERM was not enough */
	int crash;   /* a signal by which one of them crashed meanwhile, or 0 */
};

/* Call once, before the first command starts. */
void descendants_adopt(void);

/*
 * Has the functions below leave out our present children and theirs, until the mark that this
 * returns is given back.
 */
size_t descendants_spare(void);
void descendants_unspare(size_t mark);

struct processes descendants_list(void);

/* Sends them SIGTERM, kills those still there after `grace_ns`, and reaps them all. */
struct ending descendants_end(int64_t grace_ns);

/* The signal in a wait status if it is one that a program brings on itself, or else 0. */
int descendants_crash_signal(int status);

#endif
