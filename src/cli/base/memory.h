/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * memory.h - the command's answer to running out of memory.
 */
#ifndef CLI_MEMORY_H
#define CLI_MEMORY_H

#include <stdlib.h>

/* Says so, removes the temporary folders, and exits. */
_Noreturn void memory_exhausted(void);

/* Call first. jansson reports a failed allocation as bad syntax, or leaves a member out. */
void memory_guard_json(void);

/* Returns the result of an allocation, or exits if it failed. */
static inline void *allocated(void *memory)
{
	if (!memory)
		memory_exhausted();
	return memory;
}

#endif
