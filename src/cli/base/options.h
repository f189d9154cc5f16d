/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * options.h - what the subcommands' option parsers share. Bad usage exits with EXIT_USAGE.
 */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <getopt.h>
#include <stdbool.h>
#include <stdint.h>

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

/* The current option's argument in nanoseconds. It is a positive number of seconds. */
int64_t options_seconds(const struct options *options, const char *name);

/* The one of the NULL-ended `choices` that `word` spells, or NULL. */
const char *options_choice(const char *word, const char *const *choices);

extern const char *const OPTIONS_MODES[];

/* What follows the options: at least one word, which the error calls `what`. */
char **options_operands(const struct options *options, const char *what);

#endif
