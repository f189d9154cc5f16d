/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * recording.h - a private folder that takes the record files of one run.
 */
#ifndef CLI_RECORDING_H
#define CLI_RECORDING_H

#include "cli/record/record.h"

struct recording {
	char *folder;
	char *pattern; /* the value for AQSSHIM_STATS */
	bool keep;     /* the files could not be read, and are left for the user */
	struct record_set mark;
	struct endings *endings;
};

/* These three fail after a complaint. After a mark, loading gives only what was gained since. */
bool recording_open(struct recording *recording);
bool recording_mark(struct recording *recording);
json_t *recording_load(struct recording *recording);

void recording_close(struct recording *recording);

#endif
