/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * output.h - where a document goes: the terminal, and files.
 */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/base/options.h"
#include "cli/view/view.h"

/* The options. Those that name a file come first. */
enum {
	OUTPUT_JSON = 256,
	OUTPUT_HTML,
	OUTPUT_MARKDOWN,
	OUTPUT_FOLDED,
	OUTPUT_TOP,
	OUTPUT_OPTIONS_END,
	OUTPUT_FILES = OUTPUT_TOP - OUTPUT_JSON
};

struct output {
	const char *files[OUTPUT_FILES]; /* by option: a path, "-" for stdout, or NULL */
	const char *subcommand;
	unsigned top;                                    /* 0 for the default */
	void (*fold)(FILE *out, const json_t *document); /* where --folded is an option */
};

/* The end of a subcommand's table of options, and their help. */
/* clang-format off */
#define OUTPUT_OPTIONS \
	{"json", required_argument, NULL, OUTPUT_JSON}, \
	{"html", required_argument, NULL, OUTPUT_HTML}, \
	{"markdown", required_argument, NULL, OUTPUT_MARKDOWN}, \
	{"top", required_argument, NULL, OUTPUT_TOP}, \
	{"help", no_argument, NULL, 'h'}, \
	{0}
#define OUTPUT_HELP \
	"      --json FILE         save everything as JSON ('-': standard output)\n" \
	"      --html FILE         save a self-contained page with charts\n" \
	"      --markdown FILE     save the report as Markdown, to paste into a bug\n" \
	"      --top N             locks to show in each list (default: 10; 50 in HTML)\n" \
	"  -h, --help              show this help\n"
/* For the subcommands that show a profile. */
#define OUTPUT_FOLDED_OPTION {"folded", required_argument, NULL, OUTPUT_FOLDED}
#define OUTPUT_FOLDED_HELP \
	"      --folded FILE       save the stacks that waited, for a flame graph\n"
/* clang-format on */

void output_option(struct output *output, const struct options *options, int option);

/*
 * Complains now of a file that could not be written after a long run. Creates nothing. One that
 * would replace a protected file (base/protect.h) is a usage error.
 */
bool output_check(const struct output *output);

/* Whether one of the files is standard output. */
bool output_takes_stdout(const struct output *output);

/* Writes the files asked for, and the text to `terminal` unless a file goes there. */
bool output_write(const struct output *output, const struct view *view, const json_t *document,
		  FILE *terminal);

#endif
