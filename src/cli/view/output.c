/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * output.c - where a document goes: the terminal, and files.
 */
#include "cli/view/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/message.h"
#include "cli/base/protect.h"
#include "cli/base/savefile.h"
#include "cli/base/text.h"

enum {
	TOP_TERMINAL = 10,
	TOP_HTML = 50,
	JSON_DIGITS = 15
};

static const char *const FLAGS[OUTPUT_FILES] = {"--json", "--html", "--markdown", "--folded"};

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
	int file = option - OUTPUT_JSON;

	output->subcommand = options->argv[0];
	if (option == OUTPUT_TOP) {
		output->top = options_count(options, "--top", 1);
		return;
	}
	if (!*optarg)
		usage_error(output->subcommand, "%s needs a file name", FLAGS[file]);
	for (int i = 0; i < OUTPUT_FILES; i++)
		if (i != file && output->files[i] && same_destination(output->files[i], optarg))
			usage_error(output->subcommand, "%s and %s name the same file", FLAGS[i],
				    FLAGS[file]);
	output->files[file] = optarg;
}

static bool unwritable(const char *path)
{
	complain("cannot write %s: %s", path, strerror(errno));
	return false;
}

bool output_check(const struct output *output)
{
	for (int i = 0; i < OUTPUT_FILES; i++) {
		const char *path = output->files[i];

		if (!path || is_stdout(path))
			continue;

		const char *objection = protect_objection(path, i == 0);

		if (objection)
			usage_error(
				output->subcommand,
				"%s would be overwritten by %s, but it is %s: name another file",
				path, FLAGS[i], objection);
		if (!savefile_possible(path))
			return unwritable(path);
	}
	return true;
}

bool output_takes_stdout(const struct output *output)
{
	for (int i = 0; i < OUTPUT_FILES; i++)
		if (is_stdout(output->files[i]))
			return true;
	return false;
}

static struct page page_for(const struct output *output, FILE *out, bool html)
{
	size_t top = html ? TOP_HTML : TOP_TERMINAL;

	return (struct page){.out = out,
			     .html = html,
			     .brief = !html && !output->top,
			     .top = output->top ? output->top : top};
}

static bool save(const struct output *output, int option, const struct view *view,
		 const json_t *document)
{
	const char *path = output->files[option - OUTPUT_JSON];
	struct savefile file = {.stream = stdout};

	if (!path)
		return true;
	if (!is_stdout(path) && !savefile_open(&file, path))
		return unwritable(path);
	if (option == OUTPUT_JSON) {
		json_dumpf(document, file.stream,
			   JSON_INDENT(2) | JSON_REAL_PRECISION(JSON_DIGITS));
		putc('\n', file.stream);
	} else if (option == OUTPUT_FOLDED) {
		output->fold(file.stream, document);
	} else {
		struct page page = page_for(output, file.stream, option == OUTPUT_HTML);

		page.markdown = option == OUTPUT_MARKDOWN;
		view->show(&page, document);
	}
	return is_stdout(path) || savefile_close(&file) || unwritable(path);
}

bool output_write(const struct output *output, const struct view *view, const json_t *document,
		  FILE *terminal)
{
	struct page page = page_for(output, terminal, false);
	bool saved = true;

	for (int i = 0; i < OUTPUT_FILES; i++)
		saved &= save(output, OUTPUT_JSON + i, view, document);
	page.color = page_wants_color(terminal);
	page.width = page_width(terminal);
	page.wrap = isatty(fileno(terminal));
	if (terminal != stdout || !output_takes_stdout(output))
		view->show(&page, document);
	return saved;
}
