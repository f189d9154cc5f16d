/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.h - the "locks" of a profile document.
 */
#ifndef AQS_CLI_RECORD_LOCKS_H
#define AQS_CLI_RECORD_LOCKS_H

#include "cli/record/rows.h"

/* Gives each row its `lock`, with the waits that have ended. `process` is a position. */
void record_describe_locks(struct record_rows *rows, size_t process);

/* Completes the rows' locks, and appends those that were used. */
void record_append_locks(json_t *locks, struct record_rows *rows);

/* Puts the hottest first. */
void record_rank_locks(json_t *locks);

#endif
