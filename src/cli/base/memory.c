/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * memory.c - the command's answer to running out of memory.
 */
#include "cli/base/memory.h"

#include <jansson.h>
#include <stdio.h>

#include "cli/base/progress.h"
#include "cli/base/scratch.h"

void memory_exhausted(void)
{
	progress_clear();
	fputs("aqsshim: out of memory\n", stderr);
	scratch_remove_all();
	exit(EXIT_FAILURE);
}

static void *allocate(size_t size)
{
	return allocated(malloc(size));
}

void memory_guard_json(void)
{
	json_set_alloc_funcs(allocate, free);
}
