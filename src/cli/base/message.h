/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * message.h - the command's diagnostics and exit statuses.
 */
#ifndef CLI_MESSAGE_H
#define CLI_MESSAGE_H

#include "cli/base/text.h"

/* Beside EXIT_SUCCESS and EXIT_FAILURE. The last three are the shell's. */
enum {
	EXIT_USAGE = 2,
	EXIT_CANNOT_RUN = 126,
	EXIT_NOT_FOUND = 127,
	EXIT_SIGNAL_BASE = 128,
};

/* Prints "aqsshim: ..." as one line on stderr. */
void complain(const char *pattern, ...) PRINTF_LIKE(1, 2);

/* That line without its prefix, until the next complaint. NULL before the first. */
const char *latest_complaint(void);

/* Complains, points at the help of `subcommand` (NULL: the main help), and exits. */
_Noreturn void usage_error(const char *subcommand, const char *pattern, ...) PRINTF_LIKE(2, 3);

#endif
