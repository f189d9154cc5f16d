/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * progress.h - a progress bar on stderr, if that is a terminal.
 */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stddef.h>
#include <stdint.h>

/* Drawn between runs only, so that it costs the measured program nothing. */
void progress_show(const char *activity, size_t done, size_t total, int64_t elapsed_ns);
void progress_clear(void);

#endif
