/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * options.c - what the subcommands' option parsers share.
 */
#include "cli/base/options.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/message.h"
#include "cli/base/text.h"

enum {
	COUNT_MAX = 100000,
	SECONDS_MAX = 1000000000
};

const char *const OPTIONS_MODES[] = {"fast", "fair", "glibc", NULL};

/* getopt's string of short options: those whose `val` is a letter. */
static char *short_options(const struct options *options)
{
	char *letters = text_format("%s:", options->anywhere ? "" : "+");

	for (const struct option *option = options->known; option->name; option++)
		if (option->val >= 'a' && option->val <= 'z')
			text_append(&letters, "%c%s", option->val, option->has_arg ? ":" : "");
	return letters;
}

/* Whether `word`, a long option that was refused, begins the name of any that is known. */
static bool is_ambiguous(const struct options *options, const char *word)
{
	const char *name = word + strlen("--");

	for (const struct option *option = options->known; option->name; option++)
		if (strncmp(option->name, name, strcspn(name, "=")) == 0)
			return true;
	return false;
}

int options_next(const struct options *options)
{
	char *letters = short_options(options);
	int before = optind;
	int found = getopt_long(options->argc, options->argv, letters, options->known, NULL);
	const char *word = options->argv[optind - 1];
	/* Inside a cluster such as -xy, optind stays put and `word` is the argument before. */
	bool is_long = optind > before && text_starts_with(word, "--");

	free(letters);
	if (found == 'h') {
		fputs(options->help, stdout);
		exit(EXIT_SUCCESS);
	}
	if (found == ':')
		usage_error(options->argv[0], "%s needs a value", word);
	if (found == '?' && !is_long)
		usage_error(options->argv[0], "unknown option '-%c'", optopt);
	if (found == '?' && optopt)
		usage_error(options->argv[0], "%.*s takes no value", (int)strcspn(word, "="), word);
	if (found == '?')
		usage_error(options->argv[0], "%s option '%s'",
			    is_ambiguous(options, word) ? "ambiguous" : "unknown", word);
	return found;
}

unsigned options_count(const struct options *options, const char *name, unsigned least)
{
	char *end;
	unsigned long count = strtoul(optarg, &end, 10);

	if (!isdigit((unsigned char)*optarg) || *end || count < least || count > COUNT_MAX)
		usage_error(options->argv[0], "%s needs a whole number from %u to %d, not '%s'",
			    name, least, COUNT_MAX, optarg);
	return (unsigned)count;
}

int64_t options_seconds(const struct options *options, const char *name)
{
	char *end;
	double seconds = strtod(optarg, &end);

	if ((*end && strcmp(end, "s") != 0) || !(seconds >= 1e-6 && seconds <= SECONDS_MAX))
		usage_error(options->argv[0], "%s needs a positive number of seconds, not '%s'",
			    name, optarg);
	return llround(seconds * 1e9);
}

/* As in the library, case and surrounding spaces do not matter. */
const char *options_choice(const char *word, const char *const *choices)
{
	static const char spaces[] = " \t\n\v\f\r";
	const char *start = word + strspn(word, spaces);

	for (; *choices; choices++) {
		size_t length = strlen(*choices);

		if (strncasecmp(start, *choices, length) == 0 &&
		    !start[length + strspn(start + length, spaces)])
			break;
	}
	return *choices;
}

const char *options_mode(const struct options *options, const char *word)
{
	const char *mode = options_choice(word, OPTIONS_MODES);

	if (!mode)
		usage_error(options->argv[0], "unknown mode '%s': choose fast, fair or glibc",
			    word);
	return mode;
}

char **options_operands(const struct options *options, const char *what)
{
	if (optind >= options->argc)
		usage_error(options->argv[0], "no %s given", what);
	return options->argv + optind;
}
