/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * report.c - aqsshim report: opens saved files of any kind, by their content.
 */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "cli/ab/view.h"
#include "cli/base/document.h"
#include "cli/base/message.h"
#include "cli/commands.h"
#include "cli/profile/view.h"
#include "cli/record/record.h"
#include "cli/view/output.h"

static const char HELP[] =
	"Usage: aqsshim report [OPTION...] FILE...\n"
	"\n"
	"Show a file saved by 'ab --json' or 'profile --json', or the records that\n"
	"AQSSHIM_STATS makes. Several records make one profile. Their processes may be\n"
	"running, or may have crashed.\n"
	"\n"
	"Options:\n" OUTPUT_HELP "\n"
	"Examples:\n"
	"  aqsshim report --html ab.html ab.json\n"
	"  AQSSHIM_STATS=/var/tmp/server.%p aqsshim run -- ./server &\n"
	"  aqsshim report /var/tmp/server.*\n";

static const struct option OPTIONS[] = {OUTPUT_OPTIONS};

static const struct view *const VIEWS[] = {&COMPARISON_VIEW, &PROFILE_VIEW, NULL};

/* The view for a saved document, or NULL after a complaint. */
static const struct view *view_for(json_t *document, const char *path)
{
	const struct view *const *view = VIEWS;
	json_int_t version = json_integer_value(json_object_get(document, "format_version"));
	json_error_t error;

	while (*view && !member_is(document, "format", (*view)->format))
		view++;
	if (!*view)
		complain("%s: this JSON is not an aqsshim comparison or profile", path);
	else if (version < 1)
		complain("%s: damaged: no valid format_version", path);
	else if (version > (*view)->version)
		complain(
			"%s: format version %lld is newer than this aqsshim reads (%d): upgrade it",
			path, (long long)version, (*view)->version);
	else if (!(*view)->check(document, &error))
		complain("%s: damaged: %s", path, error.text);
	else
		return *view;
	return NULL;
}

static json_t *load_json(FILE *file, const char *path)
{
	json_error_t error;
	json_t *document = json_loadf(file, 0, &error);

	if (!document && json_error_code(&error) == json_error_premature_end_of_input)
		complain("%s: truncated: the JSON ends early, in line %d", path, error.line);
	else if (!document)
		complain("%s: damaged JSON in line %d: %s", path, error.line, error.text);
	return document;
}

static json_t *load_records(char **paths, size_t count)
{
	char error[2 * PATH_MAX];
	json_t *profile = record_load((const char *const *)paths, count, error, sizeof(error));

	if (!profile)
		complain("%s", error);
	return profile;
}

/* Looks at one byte only, so that JSON can come down a pipe. */
static bool starts_like_json(FILE *file)
{
	int first = ungetc(getc(file), file);

	return first > 0 && strchr("{[ \t\r\n", first);
}

static json_t *load(char **paths, size_t count)
{
	FILE *file = fopen(paths[0], "re");
	json_t *document = NULL;
	bool json = file && starts_like_json(file);

	if (!file || ferror(file))
		complain("cannot read %s: %s", paths[0], strerror(errno));
	else if (json && count > 1)
		complain("%s: a JSON file is shown alone; only records can be combined", paths[0]);
	else if (json)
		document = load_json(file, paths[0]);
	else
		document = load_records(paths, count);
	if (file)
		fclose(file);
	return document;
}

int report_command(int argc, char **argv)
{
	const struct options options = {
		.argc = argc, .argv = argv, .known = OPTIONS, .help = HELP, .anywhere = true};
	struct output output = {0};
	size_t count = 0;

	for (int option; (option = options_next(&options)) != -1;)
		output_option(&output, &options, option);

	char **paths = options_operands(&options, "file");

	for (; paths[count]; count++)
		if (output_replaces(&output, paths[count]))
			usage_error("report", "%s would be overwritten by its own report",
				    paths[count]);
	if (!output_check(&output))
		return EXIT_FAILURE;

	json_t *document = load(paths, count);
	const struct view *view = document ? view_for(document, paths[0]) : NULL;
	bool reported = view && output_write(&output, view, document, stdout);

	json_decref(document);
	return reported ? EXIT_SUCCESS : EXIT_FAILURE;
}
