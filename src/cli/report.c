/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * report.c - aqsshim report: opens saved files of any kind, by their content.
 */
#include <limits.h>
#include <stdlib.h>

#include "cli/ab/view.h"
#include "cli/base/clock.h"
#include "cli/base/document.h"
#include "cli/base/input.h"
#include "cli/base/message.h"
#include "cli/base/protect.h"
#include "cli/commands.h"
#include "cli/launch/child.h"
#include "cli/profile/folded.h"
#include "cli/profile/view.h"
#include "cli/record/file.h"
#include "cli/record/record.h"
#include "cli/view/output.h"

static const char HELP[] =
	"Usage: aqsshim report [OPTION...] FILE...\n"
	"\n"
	"Show a file saved by 'ab --json' or 'profile --json', or the records that\n"
	"AQSSHIM_STATS makes. Several records make one profile. Their processes may be\n"
	"running, or may have crashed. A FILE of '-' is standard input.\n"
	"\n"
	"Options:\n"
	"      --duration SECONDS  report only what running processes do from now on, for\n"
	"                          that long or until Ctrl-C\n" OUTPUT_FOLDED_HELP OUTPUT_HELP "\n"
	"Examples:\n"
	"  aqsshim report --html ab.html ab.json\n"
	"  AQSSHIM_STATS=/var/tmp/server.%p aqsshim run -- ./server &\n"
	"  aqsshim report /var/tmp/server.*\n"
	"  aqsshim report --duration 10 /var/tmp/server.*\n";

enum {
	DURATION = OUTPUT_OPTIONS_END,
	LOOK_GAP_NS = 20 * MILLISECOND_NS
};

static const struct option OPTIONS[] = {
	{"duration", required_argument, NULL, DURATION},
	OUTPUT_FOLDED_OPTION,
	OUTPUT_OPTIONS,
};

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

static bool read_records(struct record_set *set, char **paths, size_t count)
{
	char error[2 * PATH_MAX];
	bool read = record_set_read(set, (const char *const *)paths, count, error, sizeof(error));

	if (!read)
		complain("%s", error);
	return read;
}

/* Notes the time at which each process is first found to have ended. Returns how many have not. */
static size_t count_running(struct record_set *set, char **paths)
{
	size_t running = 0;

	for (size_t i = 0; i < set->count; i++) {
		struct record_file *file = &set->files[i];

		if (file->running && file->seen_ending_ns == 0 && !record_is_running(paths[i]))
			file->seen_ending_ns = (uint64_t)clock_now_ns();
		running += file->running && file->seen_ending_ns == 0;
	}
	return running;
}

static void watch(struct record_set *set, char **paths, int64_t duration_ns)
{
	int64_t end_ns = clock_now_ns() + duration_ns;

	child_setup();
	for (int64_t left = duration_ns; left > 0 && count_running(set, paths) > 0;
	     left = end_ns - clock_now_ns())
		if (child_pause(left < LOOK_GAP_NS ? left : LOOK_GAP_NS))
			break;
}

/* Reads the records again after a while, and takes from them what `set` had. */
static bool read_window(struct record_set *set, char **paths, int64_t duration_ns)
{
	struct record_set earlier = *set;
	bool running = false;

	for (size_t i = 0; i < earlier.count; i++)
		running |= earlier.files[i].running;
	if (running)
		watch(&earlier, paths, duration_ns);
	else
		complain("--duration needs a running process, and that of %s has ended",
			 earlier.count > 1 ? "each record" : input_name(paths[0]));

	bool read = running && read_records(set, paths, earlier.count);

	if (read) {
		for (size_t i = 0; i < set->count; i++) {
			set->files[i].seen_ending_ns = earlier.files[i].seen_ending_ns;
			earlier.files[i].seen_ending_ns = 0;
		}
		record_set_subtract(set, &earlier);
	}
	record_set_free(&earlier);
	return read;
}

static json_t *load_records(char **paths, size_t count, int64_t duration_ns)
{
	struct record_set set;

	if (!read_records(&set, paths, count) ||
	    (duration_ns > 0 && !read_window(&set, paths, duration_ns)))
		return NULL;
	return record_set_profile(&set);
}

static json_t *load(char **paths, size_t count, int64_t duration_ns)
{
	for (size_t i = 0; i < count; i++) {
		json_t *document;
		enum input_kind kind = input_read_json(paths[i], &document);

		if (kind == INPUT_JSON && (count > 1 || duration_ns > 0)) {
			complain(
				"%s: %s", input_name(paths[i]),
				count > 1
					? "a JSON file is shown alone; only records can be combined"
					: "--duration needs the record of a running process, not "
					  "JSON");
			json_decref(document);
			return NULL;
		}
		if (kind != INPUT_OTHER)
			return document;
	}
	return load_records(paths, count, duration_ns);
}

int report_command(int argc, char **argv)
{
	const struct options options = {
		.argc = argc, .argv = argv, .known = OPTIONS, .help = HELP, .anywhere = true};
	struct output output = {.fold = folded_write};
	int64_t duration_ns = 0;
	size_t count = 0;

	for (int option; (option = options_next(&options)) != -1;) {
		if (option == DURATION)
			duration_ns = options_seconds(&options, "--duration");
		else
			output_option(&output, &options, option);
	}

	char **paths = options_operands(&options, "file");

	for (; paths[count]; count++)
		protect_input(paths[count]);
	if (!output_check(&output))
		return EXIT_FAILURE;

	json_t *document = load(paths, count, duration_ns);
	const struct view *view = document ? view_for(document, input_name(paths[0])) : NULL;

	if (view && view != &PROFILE_VIEW && output.files[OUTPUT_FOLDED - OUTPUT_JSON]) {
		complain("%s: --folded needs a profile or records, and this is a comparison",
			 input_name(paths[0]));
		view = NULL;
	}

	bool reported = view && output_write(&output, view, document, stdout);

	json_decref(document);
	return reported ? EXIT_SUCCESS : EXIT_FAILURE;
}
