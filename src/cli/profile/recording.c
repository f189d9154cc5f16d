/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * recording.c - a private folder that takes the record files of one run.
 */
#include "cli/profile/recording.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/scratch.h"
#include "cli/base/text.h"
#include "cli/profile/endings.h"
#include "cli/record/file.h"

enum {
	/* More than a record needs to start, and more than one that ran out of room leaves. */
	RECORD_ROOM = 1 << 20
};

struct files {
	char **names;
	size_t count;
};

static struct files list_files(const char *folder)
{
	struct files files = {0};
	DIR *directory = opendir(folder);
	struct stat status;

	if (!directory)
		return files;
	for (const struct dirent *entry; (entry = readdir(directory));) {
		if (fstatat(dirfd(directory), entry->d_name, &status, 0) != 0 ||
		    !S_ISREG(status.st_mode))
			continue;
		files.names = allocated(reallocarray(files.names, files.count + 1, sizeof(char *)));
		files.names[files.count++] = allocated(strdup(entry->d_name));
	}
	closedir(directory);
	return files;
}

static void free_files(const struct files *files)
{
	for (size_t i = 0; i < files->count; i++)
		free(files->names[i]);
	free(files->names);
}

bool recording_open(struct recording *recording)
{
	*recording = (struct recording){.folder = scratch_folder()};
	if (!recording->folder)
		return false;
	for (const char *at = recording->folder; *at; at++)
		text_append(&recording->pattern, "%s%c", *at == '%' ? "%" : "", *at);
	text_append(&recording->pattern, "/%%p");
	recording->endings = endings_watch(recording->folder);
	return true;
}

/* Passes over a process that is starting or in an exec, or that was killed as it started. */
static void add_file(struct recording *recording, struct record_set *set, const char *name)
{
	struct record_file *file = &set->files[set->count];
	char *path = text_format("%s/%s", recording->folder, name);
	char error[2 * PATH_MAX];

	if (record_file_read(file, path, error, sizeof(error))) {
		file->seen_ending_ns = endings_time(recording->endings, name);
		set->count++;
	} else {
		recording->keep = !file->absent;
		if (recording->keep)
			complain("%s; the records are kept in %s", error, recording->folder);
		record_file_free(file);
	}
	free(path);
}

/* The list is made first, or a record that is moved aside meanwhile could be read twice. */
static bool read_files(struct recording *recording, struct record_set *set)
{
	struct files files = list_files(recording->folder);

	*set = (struct record_set){.files =
					   allocated(calloc(files.count + 1, sizeof(*set->files)))};
	for (size_t i = 0; i < files.count && !recording->keep; i++)
		add_file(recording, set, files.names[i]);
	free_files(&files);
	if (recording->keep)
		record_set_free(set);
	return !recording->keep;
}

bool recording_mark(struct recording *recording)
{
	record_set_free(&recording->mark);
	return read_files(recording, &recording->mark);
}

json_t *recording_load(struct recording *recording)
{
	struct record_set set;

	if (!read_files(recording, &set))
		return NULL;

	/* This also names the cause of what the records dropped. */
	bool room = scratch_has_room(RECORD_ROOM);

	if (set.count == 0) {
		if (room)
			complain("nothing was recorded: the shim did not take effect in the "
				 "program");
		record_set_free(&set);
		return NULL;
	}
	record_set_subtract(&set, &recording->mark);
	return record_set_profile(&set);
}

void recording_close(struct recording *recording)
{
	endings_stop(recording->endings);
	if (!recording->keep)
		scratch_remove(recording->folder);
	record_set_free(&recording->mark);
	free(recording->pattern);
	free(recording->folder);
}
