/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * target.h - tells whether the shim can take effect in a program.
 */
#ifndef CLI_TARGET_H
#define CLI_TARGET_H

#include <stdbool.h>

struct obstacle {
	char *reason; /* NULL if none is known; the caller frees it */
	bool fatal;   /* the program's loader would fail on our library */
};

/* The path that execvp() would run, for the caller to free. NULL if PATH has no such program. */
char *target_find(const char *command);

/* Finds `command`, and follows "#!" lines. */
struct obstacle target_inspect(const char *command);

#endif
