/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * message.c - the command's diagnostics.
 */
#include "cli/base/message.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/base/progress.h"
#include "cli/base/text.h"

static char *latest;

PRINTF_LIKE(1, 0) static void complain_va(const char *pattern, va_list arguments)
{
	char *raw = text_format_va(pattern, arguments);

	free(latest);
	latest = text_printable(raw);
	progress_clear();
	fprintf(stderr, "aqsshim: %s\n", latest);
	free(raw);
}

void complain(const char *pattern, ...)
{
	va_list arguments;

	va_start(arguments, pattern);
	complain_va(pattern, arguments);
	va_end(arguments);
}

const char *latest_complaint(void)
{
	return latest;
}

void usage_error(const char *subcommand, const char *pattern, ...)
{
	va_list arguments;

	va_start(arguments, pattern);
	complain_va(pattern, arguments);
	va_end(arguments);
	fprintf(stderr, "Try 'aqsshim %s%s--help'.\n", subcommand ? subcommand : "",
		subcommand ? " " : "");
	exit(EXIT_USAGE);
}
