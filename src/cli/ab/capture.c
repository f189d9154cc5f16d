/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * capture.c - where one stream of a command's output goes.
 *
 * Output is kept in files, not pipes: nothing has to read it while the clock runs, and a background
 * process that keeps it open cannot hold us up. The command shares the file's offset, but appends.
 */
#include "cli/ab/capture.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/message.h"
#include "cli/base/progress.h"
#include "cli/base/scratch.h"

bool capture_open(struct capture *capture, bool keep, int shown_on)
{
	*capture = (struct capture){.fd = shown_on, .shown_on = shown_on};
	if (!keep && shown_on >= 0)
		return true;
	capture->file = keep ? scratch_file() : fopen("/dev/null", "we");
	if (capture->file)
		capture->fd = fileno(capture->file);
	else if (!keep)
		complain("cannot open /dev/null: %s", strerror(errno));
	return capture->file != NULL;
}

void capture_close(struct capture *capture)
{
	if (capture->file)
		fclose(capture->file);
	capture->file = NULL;
}

static off_t size_of(const struct capture *capture)
{
	struct stat status;

	return capture->file && fstat(capture->fd, &status) == 0 ? status.st_size : 0;
}

bool capture_follow(struct capture *capture)
{
	char block[16 * 1024];
	off_t size = capture->shown_on >= 0 ? size_of(capture) : 0;

	if (size < capture->shown) /* the command opened /dev/stdout, which empties the file */
		capture->shown = 0;
	while (capture->shown < size) {
		ssize_t count = pread(capture->fd, block, sizeof(block), capture->shown);

		if (count > 0)
			count = write(capture->shown_on, block, (size_t)count);
		if (count <= 0)
			return count == 0;
		capture->shown += count;
	}
	return true;
}

void capture_show_tail(const struct capture *capture, const char *title, long limit)
{
	char block[4096];
	char last = '\n';
	off_t size = capture->shown_on < 0 ? size_of(capture) : 0;
	off_t at = size > limit ? size - limit : 0;
	ssize_t got;

	if (size == 0)
		return;
	progress_clear();
	if (title)
		fprintf(stderr, "aqsshim: %s:\n", title);
	if (at > 0)
		fputs("[...]", stderr);
	for (; at < size && (got = pread(capture->fd, block, sizeof(block), at)) > 0; at += got) {
		fwrite(block, 1, (size_t)got, stderr);
		last = block[got - 1];
	}
	if (last != '\n')
		putc('\n', stderr);
}
