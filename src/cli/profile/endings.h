/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * endings.h - notes when the processes that record into a folder end.
 *
 * One that is killed cannot say so itself, and its unfinished waits would have no length.
 */
#ifndef CLI_ENDINGS_H
#define CLI_ENDINGS_H

#include <stdint.h>

/* Returns NULL if the folder cannot be watched, which the other two accept. */
struct endings *endings_watch(const char *folder);

/* The time at which the record `name` was let go, as clock_now_ns() gives it, or 0. */
uint64_t endings_time(struct endings *endings, const char *name);

void endings_stop(struct endings *endings);

#endif
