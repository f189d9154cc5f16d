/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * report.c - aqsshim report: opens saved files of any kind, by their content.
 */
#include <limits.h>
#include <stdlib.h>

#include "cli/ab/view.h"
#include "cli/base/document.h"
#include "cli/base/input.h"
#include "cli/base/message.h"
#include "cli/base/protect.h"
#include "cli/commands.h"
#include "cli/profile/view.h"
#include "cli/record/record.h"
#include "cli/view/output.h"

static const char HELP[] =
	"Usage: aqsshim report [OPTION...] FILE...\n"
	"\n"
	"Show a file saved by 'ab --json' or 'profile --json', or the records that\n"
	"AQSSHIM_STATS makes. Several records make one profile. Their processes may be\n"
	"running, or may have crashed. A FILE of '-' is standard input.\n"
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

static json_t *load_records(char **paths, size_t count)
{
	char error[2 * PATH_MAX];
	json_t *profile = record_load((const char *const *)paths, count, error, sizeof(error));

	if (!profile)
		complain("%s", error);
	return profile;
}

static json_t *load(char **paths, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		json_t *document;
		enum input_kind kind = input_read_json(paths[i], &document);

		if (kind == INPUT_JSON && count > 1) {
			complain("%s: a JSON file is shown alone; only records can be combined",
				 input_name(paths[i]));
			json_decref(document);
			return NULL;
		}
		if (kind != INPUT_OTHER)
			return document;
	}
	return load_records(paths, count);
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
		protect_input(paths[count]);
	if (!output_check(&output))
		return EXIT_FAILURE;

	json_t *document = load(paths, count);
	const struct view *view = document ? view_for(document, input_name(paths[0])) : NULL;
	bool reported = view && output_write(&output, view, document, stdout);

	json_decref(document);
	return reported ? EXIT_SUCCESS : EXIT_FAILURE;
}
