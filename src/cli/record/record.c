/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * record.c - puts the record files of a run together into one profile document.
 */
#include "cli/record/record.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/record/locks.h"
#include "cli/record/values.h"

static json_t *command_of(const struct stats_header *header)
{
	json_t *arguments = json_array();

	for (size_t at = 0; at < header->command_size;) {
		size_t length = strnlen(header->command + at, header->command_size - at);

		json_array_append_new(arguments, record_text(header->command + at, length));
		at += length + 1;
	}
	return arguments;
}

static json_t *nothing_dropped(void)
{
	return json_pack("{si si si}", "acquisitions", 0, "waits", 0, "sites", 0);
}

static void add_dropped(json_t *holder, const struct record_file *file)
{
	json_t *dropped = json_object_get(holder, "dropped");

	record_add(dropped, "acquisitions", record_file_acquisitions(file, 0));
	record_add(dropped, "waits", file->header.dropped_waits);
	record_add(dropped, "sites", file->header.dropped_sites);
}

static json_t *process_of(const struct record_file *file)
{
	const struct stats_header *header = &file->header;
	json_t *process = json_pack("{si si so so sI sb so}", "pid", header->pid, "parent_pid",
				    header->parent_pid, "command", command_of(header), "mode",
				    record_text(header->mode, sizeof(header->mode)),
				    "started_unix_ns", record_figure(header->started_unix_ns),
				    "running", file->running, "dropped", nothing_dropped());

	add_dropped(process, file);
	return process;
}

/* Returns NULL if memory runs out. */
static json_t *profile_of(struct record_file *files, size_t count)
{
	json_t *profile = json_pack("{ss si s[] so s[] s[]}", "format", RECORD_PROFILE_FORMAT,
				    "format_version", RECORD_PROFILE_VERSION, "processes",
				    "dropped", nothing_dropped(), "warnings", "locks");
	json_t *processes = json_object_get(profile, "processes");
	json_t *locks = json_object_get(profile, "locks");
	struct record_binaries binaries = {.warnings = json_object_get(profile, "warnings")};
	bool whole = profile != NULL;

	for (size_t i = 0; i < count && whole; i++) {
		add_dropped(profile, &files[i]);
		whole = json_array_append_new(processes, process_of(&files[i])) == 0 &&
			record_append_locks(locks, &files[i], i, &binaries);
	}
	record_binaries_free(&binaries);
	if (!whole) {
		json_decref(profile);
		return NULL;
	}
	record_rank_locks(locks);
	return profile;
}

static int oldest_first(const void *left, const void *right)
{
	uint64_t a = ((const struct record_file *)left)->header.started_unix_ns;
	uint64_t b = ((const struct record_file *)right)->header.started_unix_ns;

	return (a > b) - (a < b);
}

/* Whether the file at `index` is of a process that no earlier one is. */
static bool is_new(const struct record_file *files, const char *const *paths, size_t index,
		   char *error, size_t error_size)
{
	const struct stats_header *header = &files[index].header;

	for (size_t i = 0; i < index; i++) {
		if (files[i].header.pid == header->pid &&
		    files[i].header.started_unix_ns == header->started_unix_ns) {
			snprintf(error, error_size,
				 "%s: the same process as %s, which would count twice",
				 paths[index], paths[i]);
			return false;
		}
	}
	return true;
}

json_t *record_load(const char *const *paths, size_t count, char *error, size_t error_size)
{
	struct record_file *files = calloc(count + 1, sizeof(*files));
	json_t *profile = NULL;
	bool readable = true;

	for (size_t i = 0; files && i < count && readable; i++)
		readable = record_file_read(&files[i], paths[i], error, error_size) &&
			   is_new(files, paths, i, error, error_size);
	if (files && readable) {
		qsort(files, count, sizeof(*files), oldest_first);
		profile = profile_of(files, count);
	}
	if (readable && !profile)
		snprintf(error, error_size, "cannot build the profile: %s", strerror(ENOMEM));
	for (size_t i = 0; files && i < count; i++)
		record_file_free(&files[i]);
	free(files);
	return profile;
}
