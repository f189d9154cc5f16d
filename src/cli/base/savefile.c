/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * savefile.c - writes a file whole or not at all.
 *
 * A draft beside the file is renamed over it. What cannot be replaced so is written in place: a
 * device, a pipe, a symbolic link, another user's file, or a file in a read-only folder.
 */
#include "cli/base/savefile.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/memory.h"
#include "cli/base/text.h"

bool savefile_possible(const char *path)
{
	struct stat status;

	if (stat(path, &status) == 0) {
		errno = EISDIR;
		return !S_ISDIR(status.st_mode) && access(path, W_OK) == 0;
	}
	if (errno != ENOENT)
		return false;

	/* The suffix makes dirname() keep a last component that ends in a slash. */
	char *copy = text_format("%s~", path);
	bool possible = access(dirname(copy), W_OK | X_OK) == 0;

	free(copy);
	return possible;
}

static mode_t default_permissions(void)
{
	mode_t mask = umask(0);

	umask(mask);
	return 0666 & ~mask;
}

bool savefile_open(struct savefile *file, const char *path)
{
	struct stat old;
	bool exists = lstat(path, &old) == 0;
	char *draft = text_format("%s.XXXXXX", path);
	bool replaceable = !exists || (S_ISREG(old.st_mode) && old.st_uid == geteuid());
	int fd = replaceable ? mkostemp(draft, O_CLOEXEC) : -1;

	if (fd < 0) {
		free(draft);
		*file = (struct savefile){.stream = fopen(path, "we"), .path = path};
		return file->stream != NULL;
	}
	fchmod(fd, exists ? old.st_mode & 0777 : default_permissions());
	*file = (struct savefile){allocated(fdopen(fd, "w")), path, draft};
	return true;
}

bool savefile_close(struct savefile *file)
{
	bool written = !ferror(file->stream);

	written = fclose(file->stream) == 0 && written;
	if (file->draft && !(written && rename(file->draft, file->path) == 0)) {
		int error = errno;

		unlink(file->draft);
		errno = error;
		written = false;
	}
	free(file->draft);
	return written;
}
