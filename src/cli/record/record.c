/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * record.c - puts the record files of a run together into one profile document.
 */
#include "cli/record/record.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/record/locks.h"
#include "cli/record/values.h"
#include "cli/record/window.h"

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

static const struct record_file *same_process(const struct record_file *files, size_t count,
					      const struct record_file *file)
{
	for (size_t i = 0; i < count; i++)
		if (files[i].header.pid == file->header.pid &&
		    files[i].header.started_unix_ns == file->header.started_unix_ns)
			return &files[i];
	return NULL;
}

bool record_set_read(struct record_set *set, const char *const *paths, size_t count, char *error,
		     size_t error_size)
{
	struct record_file *files = allocated(calloc(count + 1, sizeof(*files)));
	bool readable = true;

	*set = (struct record_set){.files = files, .count = count};
	for (size_t i = 0; i < count && readable; i++) {
		readable = record_file_read(&files[i], paths[i], error, error_size);

		const struct record_file *twin = same_process(files, i, &files[i]);
		if (readable && twin) {
			snprintf(error, error_size,
				 "%s: the same process as %s, which would count twice", paths[i],
				 paths[twin - files]);
			readable = false;
		}
	}
	if (!readable)
		record_set_free(set);
	return readable;
}

void record_set_free(struct record_set *set)
{
	for (size_t i = 0; i < set->count; i++)
		record_file_free(&set->files[i]);
	free(set->files);
	*set = (struct record_set){0};
}

void record_set_subtract(struct record_set *set, const struct record_set *earlier)
{
	for (size_t i = 0; i < set->count; i++) {
		const struct record_file *before =
			same_process(earlier->files, earlier->count, &set->files[i]);

		if (before)
			record_file_subtract(&set->files[i], before);
	}
}

json_t *record_set_profile(struct record_set *set)
{
	qsort(set->files, set->count, sizeof(*set->files), oldest_first);

	json_t *profile = allocated(profile_of(set->files, set->count));
	record_set_free(set);
	return profile;
}

json_t *record_load(const char *const *paths, size_t count, char *error, size_t error_size)
{
	struct record_set set;

	if (!record_set_read(&set, paths, count, error, error_size))
		return NULL;
	return record_set_profile(&set);
}
