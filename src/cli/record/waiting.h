/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * waiting.h - the "waiting" of a profile document: the waits that have not ended.
 */
#ifndef AQS_CLI_RECORD_WAITING_H
#define AQS_CLI_RECORD_WAITING_H

#include "cli/record/rows.h"

/* Appends one process's waits, and adds them to the rows' locks and holders. */
void record_append_waiting(json_t *waiting, struct record_rows *rows);

/* Turns each wait's "lock" into a position, now that the locks are in order. */
void record_link_waiting(json_t *waiting, json_t *locks);

#endif
