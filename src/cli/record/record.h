/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * record.h - turns the record files that AQSSHIM_STATS leaves into a profile document.
 *
 * docs/formats.md describes both.
 */
#ifndef AQS_CLI_RECORD_H
#define AQS_CLI_RECORD_H

#include <jansson.h>
#include <stdbool.h>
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

/* Copies of record files, one per process, in the order of their paths. */
struct record_set {
	struct record_file *files;
	size_t count;
};

/*
 * The processes may still be running. Fails if a file cannot be read or is truncated, damaged,
 * foreign or of a newer format, or if a process comes twice; `error` then holds one line, without
 * a newline, that names the file and the cause, and the set is empty.
 */
bool record_set_read(struct record_set *set, const char *const *paths, size_t count, char *error,
		     size_t error_size);
void record_set_free(struct record_set *set);

/* Leaves only what has happened since `earlier` was read. A process not in it stays whole. */
void record_set_subtract(struct record_set *set, const struct record_set *earlier);

/* Turns the set into one profile document that the caller owns, and frees it. */
json_t *record_set_profile(struct record_set *set);

#endif
