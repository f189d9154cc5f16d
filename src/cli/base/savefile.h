/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * savefile.h - writes a file whole or not at all. Failures leave their cause in errno.
 */
#ifndef CLI_SAVEFILE_H
#define CLI_SAVEFILE_H

#include <stdbool.h>
#include <stdio.h>

struct savefile {
	FILE *stream;
	const char *path;
	char *draft; /* takes the place of `path` at the end; NULL when writing in place */
};

bool savefile_possible(const char *path);
bool savefile_open(struct savefile *file, const char *path);
bool savefile_close(struct savefile *file);

#endif
