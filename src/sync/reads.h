/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * reads.h - the read locks that this thread holds, kept in fair mode only.
 *
 * A reader that queued behind a writer which waits for that same reader would
 * never wake, so a thread that holds a read lock may pass the queue to take it again.
 */
#ifndef AQS_SYNC_READS_H
#define AQS_SYNC_READS_H

#include <stdbool.h>

#pragma GCC visibility push(hidden)

void aqs_reads_add(const void *lock);
void aqs_reads_remove(const void *lock);

/* Errs towards true once the thread holds more locks than can be listed. */
bool aqs_reads_may_hold(const void *lock);

#pragma GCC visibility pop

#endif
