/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * stack.h - records the program's call stack.
 */
#ifndef AQS_STATS_STACK_H
#define AQS_STATS_STACK_H

#include "stats/table.h"

/*
 * Returns the entry number of the stack that leads to this library, adding the entry if need be,
 * or 0 if there is no room or no frame could be found.
 */
uint32_t stats_stack_here(enum stats_room room);

#endif
