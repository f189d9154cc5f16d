/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * scratch.h - temporary files and folders, private to the user, under $TMPDIR.
 */
#ifndef CLI_SCRATCH_H
#define CLI_SCRATCH_H

#include <stdbool.h>
#include <stdio.h>

/* A file with no name, closed on exec. NULL after a complaint. */
FILE *scratch_file(void);

/* The absolute path of a new folder, for the caller to free. NULL after a complaint. */
char *scratch_folder(void);

/* Removes such a folder and the files in it, even while others are making more. */
void scratch_remove(const char *folder);

/* Removes every folder made so far. Needs no memory. */
void scratch_remove_all(void);

/*
 * Whether `size` more bytes would fit; if not, complains. Ask this before blaming a program that
 * was to write there, and before trusting what it wrote.
 */
bool scratch_has_room(size_t size);

#endif
