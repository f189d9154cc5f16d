/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * recording.h - a private folder that takes the record files of one run.
 */
#ifndef CLI_RECORDING_H
#define CLI_RECORDING_H

#include <jansson.h>
#include <stdbool.h>

struct recording {
	char *folder;
	char *pattern; /* the value for AQSSHIM_STATS */
	bool keep;     /* the files could not be read, and are left for the user */
};

/* These two fail after a complaint. */
bool recording_open(struct recording *recording);
json_t *recording_load(struct recording *recording);

void recording_close(struct recording *recording);

#endif
