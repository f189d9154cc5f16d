/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * scratch.c - temporary files and folders.
 */
#include "cli/base/scratch.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/text.h"

enum {
	/* Ends the attempt on a folder that holds something which cannot be removed. */
	REMOVAL_PASSES = 1000
};

static struct folder {
	struct folder *next;
	char path[];
} * folders;

static const char *scratch_root(void)
{
	const char *root = getenv("TMPDIR");

	return root && *root ? root : "/tmp";
}

static char *scratch_template(void)
{
	return text_format("%s/aqsshim.XXXXXX", scratch_root());
}

static void complain_of_root(void)
{
	complain("cannot write in %s: %s (set TMPDIR to another folder)", scratch_root(),
		 strerror(errno));
}

FILE *scratch_file(void)
{
	char *path = scratch_template();
	int fd = mkostemp(path, O_CLOEXEC | O_APPEND);

	if (fd < 0)
		complain_of_root();
	else
		unlink(path);
	free(path);
	return fd < 0 ? NULL : allocated(fdopen(fd, "r"));
}

char *scratch_folder(void)
{
	char *path = scratch_template();
	char *absolute = mkdtemp(path) ? realpath(path, NULL) : NULL;

	if (absolute) {
		struct folder *folder = allocated(malloc(sizeof(*folder) + strlen(absolute) + 1));

		memcpy(folder->path, absolute, strlen(absolute) + 1);
		folder->next = folders;
		folders = folder;
	} else {
		complain_of_root();
	}
	free(path);
	return absolute;
}

static void remove_files(const char *folder)
{
	struct dirent64 entries[16];
	int fd = open(folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);

	if (fd < 0)
		return;
	for (ssize_t size; (size = getdents64(fd, entries, sizeof(entries))) > 0;) {
		for (ssize_t at = 0; at < size;) {
			const struct dirent64 *entry = (void *)((char *)entries + at);

			unlinkat(fd, entry->d_name, 0);
			at += entry->d_reclen;
		}
	}
	close(fd);
}

/*
 * Processes that are still running may be making files in the folder. Once it has lost its name,
 * only the calls that were under way can add one. If it cannot be renamed, it is emptied in place.
 */
void scratch_remove(const char *folder)
{
	char aside[PATH_MAX + sizeof(".gone")];

	snprintf(aside, sizeof(aside), "%s.gone", folder);
	if (rename(folder, aside) == 0)
		folder = aside;
	for (int pass = 0; pass < REMOVAL_PASSES; pass++) {
		remove_files(folder);
		if (rmdir(folder) == 0 || (errno != ENOTEMPTY && errno != EEXIST))
			return;
	}
}

void scratch_remove_all(void)
{
	for (const struct folder *folder = folders; folder; folder = folder->next)
		scratch_remove(folder->path);
}

/* Tries it, since statvfs() knows nothing of quotas. */
bool scratch_has_room(size_t size)
{
	char *path = scratch_template();
	int fd = mkostemp(path, O_CLOEXEC);
	int error = errno;

	if (fd >= 0) {
		unlink(path);
		error = posix_fallocate(fd, 0, (off_t)size);
		close(fd);
	}
	free(path);
	errno = error;
	if (error)
		complain_of_root();
	return !error;
}
