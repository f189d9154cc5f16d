/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * options.h - what the subcommands' option parsers share. Bad usage exits with EXIT_USAGE.
 */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <getopt.h>
#include <stdbool.h>

/* A subcommand's arguments. argv[0] is its name. */
struct options {
	int argc;
	char **argv;
	const struct option *known; /* must map "help" to 'h' */
	const char *help;
	bool anywhere; /* options may follow operands */
};

/* The next option's `val`, or -1 after the last. Answers --help itself. */
int options_next(const struct options *options);

/* The current option's argument, checked. */
unsigned options_count(const struct options *options, const char *name, unsigned least);
const char *options_mode(const struct options *options, const char *word);

/* What follows the options: at least one word, which the error calls `what`. */
char **options_operands(const struct options *options, const char *what);

#endif
