/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.h - the "locks" of a profile document.
 */
#ifndef AQS_CLI_RECORD_LOCKS_H
#define AQS_CLI_RECORD_LOCKS_H

#include "cli/record/places.h"

/*
 * Appends the locks of `file`, which is entry `process` of the document's processes. Reorders the
 * file's sites. Returns false if memory runs out.
 */
bool record_append_locks(json_t *locks, struct record_file *file, size_t process,
			 struct record_binaries *binaries);

/* Puts the hottest first. */
void record_rank_locks(json_t *locks);

#endif
