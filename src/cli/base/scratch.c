/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * scratch.c - temporary files and folders.
 */
#include "cli/base/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/text.h"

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

	if (!absolute)
		complain_of_root();
	free(path);
	return absolute;
}
