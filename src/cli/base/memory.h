/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * memory.h - the command's answer to running out of memory.
 */
#ifndef CLI_MEMORY_H
#define CLI_MEMORY_H

#include <stdio.h>
#include <stdlib.h>

/* Returns the result of an allocation, or exits if it failed. */
static inline void *allocated(void *memory)
{
	if (!memory) {
		fputs("aqsshim: out of memory\n", stderr);
		exit(EXIT_FAILURE);
	}
	return memory;
}

#endif
