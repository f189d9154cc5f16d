/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * scratch.h - temporary files and folders, private to the user, under $TMPDIR.
 */
#ifndef CLI_SCRATCH_H
#define CLI_SCRATCH_H

#include <stdio.h>

/* A file with no name, closed on exec. NULL after a complaint. */
FILE *scratch_file(void);

/* The absolute path of a new folder, for the caller to free. NULL after a complaint. */
char *scratch_folder(void);

#endif
