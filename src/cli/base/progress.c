/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * progress.c - a progress bar on stderr, if that is a terminal.
 */
#include "cli/base/progress.h"

#include <stdio.h>
#include <unistd.h>

static const char FILLED[] = "########################";

/* The line is overwritten with spaces, which needs no escape sequence. It leaves room for "^C". */
enum {
	BAR_WIDTH = sizeof(FILLED) - 1,
	ECHO_WIDTH = 2
};

static int drawn;

void progress_clear(void)
{
	if (drawn > 0)
		fprintf(stderr, "\r%*s\r", drawn + ECHO_WIDTH, "");
	drawn = 0;
}

void progress_show(const char *activity, size_t done, size_t total, int64_t elapsed_ns)
{
	if (!isatty(STDERR_FILENO))
		return;
	progress_clear();
	drawn = fprintf(stderr, "%-10s [%-*.*s] %zu/%zu", activity, BAR_WIDTH,
			(int)(BAR_WIDTH * done / total), FILLED, done + 1, total);
	if (done > 0) {
		long left =
			(long)((double)elapsed_ns / 1e9 / (double)done * (double)(total - done));

		drawn += fprintf(stderr, "  ETA %ld:%02ld", left / 60, left % 60);
	}
	drawn += fprintf(stderr, " ");
}
