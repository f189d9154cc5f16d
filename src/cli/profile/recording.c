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
#include <unistd.h>

#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/scratch.h"
#include "cli/base/text.h"
#include "cli/record/record.h"

enum {
	/* More than a record needs to start, and more than one that ran out of room leaves. */
	RECORD_ROOM = 1 << 20
};

struct files {
	char **paths;
	size_t count;
};

/* An empty file is left by a process that was killed as it started. */
static struct files list_files(const char *folder)
{
	struct files files = {0};
	DIR *directory = opendir(folder);
	struct stat status;

	if (!directory)
		return files;
	for (const struct dirent *entry; (entry = readdir(directory));) {
		if (fstatat(dirfd(directory), entry->d_name, &status, 0) != 0 ||
		    !S_ISREG(status.st_mode) || status.st_size == 0)
			continue;
		files.paths = allocated(reallocarray(files.paths, files.count + 1, sizeof(char *)));
		files.paths[files.count++] = text_format("%s/%s", folder, entry->d_name);
	}
	closedir(directory);
	return files;
}

static void free_files(const struct files *files)
{
	for (size_t i = 0; i < files->count; i++)
		free(files->paths[i]);
	free(files->paths);
}

bool recording_open(struct recording *recording)
{
	*recording = (struct recording){.folder = scratch_folder()};
	if (!recording->folder)
		return false;
	for (const char *at = recording->folder; *at; at++)
		text_append(&recording->pattern, "%s%c", *at == '%' ? "%" : "", *at);
	text_append(&recording->pattern, "/%%p");
	return true;
}

json_t *recording_load(struct recording *recording)
{
	struct files files = list_files(recording->folder);
	char error[2 * PATH_MAX];
	json_t *profile = NULL;

	if (files.count == 0) {
		if (scratch_has_room(RECORD_ROOM))
			complain("nothing was recorded: the shim did not take effect in the "
				 "program");
	} else {
		profile = record_load((const char *const *)files.paths, files.count, error,
				      sizeof(error));
		recording->keep = !profile;
		scratch_has_room(RECORD_ROOM); /* names the cause of what the records dropped */
	}
	if (recording->keep)
		complain("%s; the records are kept in %s", error, recording->folder);
	free_files(&files);
	return profile;
}

void recording_close(struct recording *recording)
{
	if (!recording->keep)
		scratch_remove(recording->folder);
	free(recording->pattern);
	free(recording->folder);
}
