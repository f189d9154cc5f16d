/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * output.h - where a document goes: the terminal, --json and --html.
 */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/base/options.h"
#include "cli/view/view.h"

struct output {
	const char *json; /* a path, "-" for stdout, or NULL */
	const char *html;
	unsigned top; /* 0 for the default */
};

enum {
	OUTPUT_JSON = 256,
	OUTPUT_HTML,
	OUTPUT_TOP,
	OUTPUT_OPTIONS_END
};

/* The end of a subcommand's table of options, and their help. */
/* clang-format off */
#define OUTPUT_OPTIONS \
	{"json", required_argument, NULL, OUTPUT_JSON}, \
	{"html", required_argument, NULL, OUTPUT_HTML}, \
	{"top", required_argument, NULL, OUTPUT_TOP}, \
	{"help", no_argument, NULL, 'h'}, \
	{0}
#define OUTPUT_HELP \
	"      --json FILE         save everything as JSON ('-': standard output)\n" \
	"      --html FILE         save a self-contained page with charts\n" \
	"      --top N             locks to show in each list (default: 10; 50 in HTML)\n" \
	"  -h, --help              show this help\n"
/* clang-format on */

void output_option(struct output *output, const struct options *options, int option);

/* Complains now of a file that could not be written after a long run. Creates nothing. */
bool output_check(const struct output *output);

/* Whether writing would replace the file at `path`. */
bool output_replaces(const struct output *output, const char *path);

/* Writes the files asked for, and the text to `terminal` unless a file goes there. */
bool output_write(const struct output *output, const struct view *view, const json_t *document,
		  FILE *terminal);

#endif
