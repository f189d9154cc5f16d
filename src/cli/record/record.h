/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * record.h - turns the record files that AQSSHIM_STATS leaves into a profile document.
 *
 * docs/formats.md describes both.
 */
#ifndef AQS_CLI_RECORD_H
#define AQS_CLI_RECORD_H

#include <jansson.h>
#include <stddef.h>

#define RECORD_PROFILE_FORMAT  "aqsshim-profile"
#define RECORD_PROFILE_VERSION 1

/* Which list a lock of a profile belongs in, in the order of their ranking. */
enum lock_class {
	LOCK_CONTENDED,
	LOCK_IDLE,
	LOCK_NEVER_WAITED
};

enum lock_class record_lock_class(const json_t *lock);

/*
 * Reads `count` record files, one per process, into one profile document that the caller owns.
 * The processes may still be running. No files give a profile with no processes and no locks.
 *
 * Returns NULL if a file cannot be read or is truncated, damaged, foreign or of a newer format,
 * or if a process comes twice; `error` then holds one line, without a newline, that names the file
 * and the cause.
 */
json_t *record_load(const char *const *paths, size_t count, char *error, size_t error_size);

#endif
