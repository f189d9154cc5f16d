/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * record.c - puts the record files of a run together into one profile document.
 */
#include "cli/record/record.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/record/deadlocks.h"
#include "cli/record/hints.h"
#include "cli/record/holders.h"
#include "cli/record/locks.h"
#include "cli/record/span.h"
#include "cli/record/values.h"
#include "cli/record/waiting.h"
#include "cli/record/window.h"

static json_t *command_of(const struct record_file *file)
{
	const struct stats_header *header = &file->header;
	json_t *arguments = json_array();

	for (size_t at = 0; at < header->command_size;) {
		size_t length = strnlen(file->command + at, header->command_size - at);

		json_array_append_new(arguments, record_text(file->command + at, length));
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
				    header->parent_pid, "command", command_of(file), "mode",
				    record_text(header->mode, sizeof(header->mode)),
				    "started_unix_ns", record_figure(header->started_unix_ns),
				    "running", file->running, "dropped", nothing_dropped());

	add_dropped(process, file);
	if (header->version > 1) {
		struct record_span span = record_span_of(file);

		record_add(process, "elapsed_ns", record_gain(span.until_ns, span.from_ns));
		member_set(process, "elapsed_exact", json_boolean(span.exact));
		record_add(process, "threads", span.threads);
		record_add(process, "thread_ns", span.thread_ns);
		record_add(process, "unlisted_threads", header->unlisted_threads);
		record_add(process, "unrecorded_children", header->unrecorded_children);
	}
	return process;
}

static void warn_of_gaps(json_t *warnings, const struct stats_header *header)
{
	uint64_t children = header->unrecorded_children;
	uint64_t threads = header->unlisted_threads;

	if (children > 0)
		json_array_append_new(
			warnings,
			record_format("%" PRIu64 " child process%s of pid %d used locks but went "
				      "unrecorded, unable to create a record. A change of user or "
				      "of root folder, or a sandbox, is the usual cause.",
				      children, children == 1 ? "" : "es", header->pid));
	if (threads > 0)
		json_array_append_new(
			warnings, record_format("The record of pid %d had no room for what %" PRIu64
						" of its threads held or were waiting for.",
						header->pid, threads));
}

static void add_process(json_t *profile, const struct record_places *places)
{
	json_t *processes = json_object_get(profile, "processes");
	json_t *waiting = json_object_get(profile, "waiting");
	size_t first_wait = json_array_size(waiting);
	struct record_rows rows = record_rows_of(places);

	add_dropped(profile, places->file);
	warn_of_gaps(json_object_get(profile, "warnings"), &places->file->header);
	record_describe_locks(&rows, json_array_size(processes));
	record_append_waiting(waiting, &rows);
	record_append_deadlocks(json_object_get(profile, "deadlocks"), waiting, first_wait);
	record_append_locks(json_object_get(profile, "locks"), &rows);
	json_array_append_new(processes, process_of(places->file));
	record_rows_free(&rows);
}

/* Counts once the time in which several processes ran, and not at all that between runs. */
static void add_totals(json_t *profile, const struct record_file *files, size_t count)
{
	uint64_t covered_until = 0;
	const json_t *lock;
	size_t i;

	for (i = 0; i < count; i++)
		if (files[i].header.version == 1)
			return;
	for (i = 0; i < count; i++) {
		struct record_span span = record_span_of(&files[i]);
		uint64_t from = span.from_ns > covered_until ? span.from_ns : covered_until;

		record_add(profile, "elapsed_ns", record_gain(span.until_ns, from));
		record_add(profile, "threads", span.threads);
		record_add(profile, "thread_ns", span.thread_ns);
		covered_until = span.until_ns > covered_until ? span.until_ns : covered_until;
		if (files[i].before.until_ns != 0)
			member_set(profile, "window", json_true());
	}
	record_add(profile, "lock_wait_ns", 0);
	json_array_foreach(json_object_get(profile, "locks"), i, lock)
		if (record_lock_class(lock) == LOCK_CONTENDED)
			record_add(profile, "lock_wait_ns",
				   record_get(lock, "wait_ns") + record_get(lock, "waiting_ns"));
}

static json_t *profile_of(const struct record_file *files, size_t count)
{
	json_t *profile = allocated(json_pack(
		"{ss si sb s[] so s[] s[] s[] s[] s[] s[]}", "format", RECORD_PROFILE_FORMAT,
		"format_version", RECORD_PROFILE_VERSION, "window", false, "processes", "dropped",
		nothing_dropped(), "warnings", "hints", "deadlocks", "waiting", "locks", "frames"));
	struct record_names names = {
		.binaries.warnings = json_object_get(profile, "warnings"),
		.frames = json_object_get(profile, "frames"),
		.wrappers = json_object(),
	};
	struct record_places *places = allocated(calloc(count + 1, sizeof(*places)));

	for (size_t i = 0; i < count; i++) {
		places[i] = (struct record_places){&files[i], &names, json_object()};
		record_learn_wrappers(&places[i]);
	}
	for (size_t i = 0; i < count; i++) {
		add_process(profile, &places[i]);
		json_decref(places[i].stacks);
	}
	record_rank_locks(json_object_get(profile, "locks"));
	record_link_waiting(json_object_get(profile, "waiting"), json_object_get(profile, "locks"));
	add_totals(profile, files, count);
	record_append_hints(json_object_get(profile, "hints"), &names.binaries);
	record_binaries_free(&names.binaries);
	json_decref(names.wrappers);
	free(places);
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

	json_t *profile = profile_of(set->files, set->count);
	record_set_free(set);
	return profile;
}
