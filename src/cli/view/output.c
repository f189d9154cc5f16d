/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * output.c - where a document goes: the terminal, --json and --html.
 */
#include "cli/view/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/base/message.h"
#include "cli/base/savefile.h"
#include "cli/base/text.h"

enum {
	TOP_TERMINAL = 10,
	TOP_HTML = 50,
	JSON_DIGITS = 15
};

static bool is_stdout(const char *path)
{
	return path && (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0);
}

static bool same_file(const char *one, const char *other)
{
	struct stat first;
	struct stat second;

	return one && other && stat(one, &first) == 0 && stat(other, &second) == 0 &&
	       S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
	       first.st_ino == second.st_ino;
}

/* One spelling for all names of a file that need not exist yet. The caller frees it. */
static char *full_name(const char *path)
{
	const char *name = basename(path);
	char *folder = text_format("%.*s.", (int)(name - path), path);
	char *real = realpath(folder, NULL);
	char *full = text_format("%s/%s", real ? real : folder, name);

	free(real);
	free(folder);
	return full;
}

static bool same_destination(const char *one, const char *other)
{
	if (is_stdout(one) || is_stdout(other))
		return is_stdout(one) && is_stdout(other);

	char *first = full_name(one);
	char *second = full_name(other);
	bool same = strcmp(first, second) == 0 || same_file(one, other);

	free(second);
	free(first);
	return same;
}

void output_option(struct output *output, const struct options *options, int option)
{
	if (option == OUTPUT_TOP)
		output->top = options_count(options, "--top", 1);
	else if (!*optarg)
		usage_error(options->argv[0], "--json and --html need a file name");
	else if (option == OUTPUT_JSON)
		output->json = optarg;
	else
		output->html = optarg;
	if (output->json && output->html && same_destination(output->json, output->html))
		usage_error(options->argv[0], "--json and --html name the same file");
}

static bool unwritable(const char *path)
{
	complain("cannot write %s: %s", path, strerror(errno));
	return false;
}

static bool check(const char *path)
{
	return !path || is_stdout(path) || savefile_possible(path) || unwritable(path);
}

bool output_check(const struct output *output)
{
	return check(output->json) && check(output->html);
}

bool output_replaces(const struct output *output, const char *path)
{
	return same_file(output->json, path) || same_file(output->html, path);
}

/* Without a view, saves the JSON itself. */
static bool save(const char *path, const json_t *document, const struct view *view, size_t top)
{
	struct savefile file = {.stream = stdout};

	if (!path)
		return true;
	if (!is_stdout(path) && !savefile_open(&file, path))
		return unwritable(path);
	if (view) {
		view->show(&(struct page){.out = file.stream, .html = true, .top = top}, document);
	} else {
		json_dumpf(document, file.stream,
			   JSON_INDENT(2) | JSON_REAL_PRECISION(JSON_DIGITS));
		putc('\n', file.stream);
	}
	return is_stdout(path) || savefile_close(&file) || unwritable(path);
}

bool output_write(const struct output *output, const struct view *view, const json_t *document,
		  FILE *terminal)
{
	/* The files come first: a reader of the text, such as head(1), may hang up on us. */
	bool json_saved = save(output->json, document, NULL, 0);
	bool html_saved = save(output->html, document, view, output->top ? output->top : TOP_HTML);
	struct page page = {.out = terminal,
			    .color = page_wants_color(terminal),
			    .brief = !output->top,
			    .top = output->top ? output->top : TOP_TERMINAL};

	if (terminal != stdout || !(is_stdout(output->json) || is_stdout(output->html)))
		view->show(&page, document);
	return json_saved && html_saved;
}
