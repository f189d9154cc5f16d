/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * deadlocks.h - the "deadlocks" of a profile document: the cycles among the waits.
 */
#ifndef AQS_CLI_RECORD_DEADLOCKS_H
#define AQS_CLI_RECORD_DEADLOCKS_H

#include <jansson.h>

/* Looks at `waiting` from position `first` on, which are the waits of one process. */
void record_append_deadlocks(json_t *deadlocks, const json_t *waiting, size_t first);

#endif
