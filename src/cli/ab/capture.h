/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * capture.h - where one stream of a command's output goes.
 */
#ifndef CLI_CAPTURE_H
#define CLI_CAPTURE_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

/* Starts zeroed, and can then be closed whether or not it was opened. */
struct capture {
	FILE *file;   /* NULL if the stream goes straight to `shown_on` */
	int fd;       /* for the command */
	int shown_on; /* a descriptor, or -1 */
	off_t shown;
};

/* What is neither kept nor shown is discarded. False after a complaint. */
bool capture_open(struct capture *capture, bool keep, int shown_on);
void capture_close(struct capture *capture);

/* Shows what was kept since the last call. False, with errno set, if that cannot be written. */
bool capture_follow(struct capture *capture);

/* Prints its last `limit` bytes on stderr, after `title` if that is not NULL, unless it was shown.
 */
void capture_show_tail(const struct capture *capture, const char *title, long limit);

#endif
