/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * command.c - aqsshim ab: its options, and the order of its steps.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/ab/comparison.h"
#include "cli/ab/metric.h"
#include "cli/ab/view.h"
#include "cli/base/document.h"
#include "cli/base/message.h"
#include "cli/base/progress.h"
#include "cli/base/text.h"
#include "cli/commands.h"
#include "cli/profile/recording.h"
#include "cli/view/output.h"

static const char HELP[] =
	"Usage: aqsshim ab [OPTION...] [--] PROGRAM [ARG...]\n"
	"\n"
	"Run PROGRAM with and without the shim, in balanced order, and say whether it is\n"
	"faster. Its output is hidden unless it fails.\n"
	"\n"
	"Options:\n"
	"  -r, --runs N            timed runs of each side (default: 10)\n"
	"  -w, --warmup N          untimed runs of each side first (default: 1)\n"
	"  -m, --modes LIST        the modes to compare with no shim, out of\n"
	"                          fast,fair,glibc (default: fast)\n"
	"      --metric REGEX      judge by a number in the output, not by wall time:\n"
	"                          the first group of the last line that matches\n"
	"      --higher-is-better  the metric is a rate (the default)\n"
	"      --lower-is-better   the metric is a time or a cost\n"
	"      --min-effect PCT    the smallest difference to claim (default: 2)\n"
	"  -p, --prepare COMMAND   run this shell command before each run, untimed\n"
	"      --input FILE        give each run FILE as its standard input\n"
	"      --profile           compare each lock's contention too, in extra runs\n" OUTPUT_HELP
	"\n"
	"Examples:\n"
	"  aqsshim ab -- sysbench mutex --threads=8 --mutex-num=1 run\n"
	"  aqsshim ab --runs 20 --modes fast,fair --html ab.html -- pigz -c big.tar\n"
	"  aqsshim ab --metric '([0-9.]+) ops/sec' --profile -- ./benchmark\n";

enum {
	METRIC = OUTPUT_OPTIONS_END,
	HIGHER,
	LOWER,
	MIN_EFFECT,
	INPUT,
	PROFILE
};

static const struct option OPTIONS[] = {
	{"runs", required_argument, NULL, 'r'},
	{"warmup", required_argument, NULL, 'w'},
	{"modes", required_argument, NULL, 'm'},
	{"metric", required_argument, NULL, METRIC},
	{"higher-is-better", no_argument, NULL, HIGHER},
	{"lower-is-better", no_argument, NULL, LOWER},
	{"min-effect", required_argument, NULL, MIN_EFFECT},
	{"prepare", required_argument, NULL, 'p'},
	{"input", required_argument, NULL, INPUT},
	{"profile", no_argument, NULL, PROFILE},
	OUTPUT_OPTIONS,
};

struct request {
	struct experiment experiment;
	struct output output;
	bool profile;
};

static bool has_mode(const struct experiment *experiment, const char *mode)
{
	for (size_t i = 0; i < experiment->side_count; i++)
		if (strcmp(experiment->sides[i].mode, mode) == 0)
			return true;
	return false;
}

static void parse_modes(const struct options *options, struct experiment *experiment)
{
	char *rest = optarg;

	experiment->side_count = 1;
	for (const char *word; (word = strsep(&rest, ","));) {
		const char *mode =
			strcasecmp(word, NO_SHIM) ? options_mode(options, word) : NO_SHIM;

		if (!has_mode(experiment, mode))
			experiment->sides[experiment->side_count++].mode = mode;
	}
	if (experiment->side_count == 1)
		usage_error("ab", "--modes needs at least one of fast, fair and glibc");
}

static double parse_percentage(const char *text)
{
	char *end;
	double percent = strtod(text, &end);

	if (end == text || (*end && strcmp(end, "%") != 0) || !(percent >= 0 && percent <= 1000))
		usage_error("ab", "--min-effect needs a percentage from 0 to 1000, not '%s'", text);
	return percent / 100;
}

static const char *parse_input(const char *path)
{
	struct stat status;

	if (stat(path, &status) != 0)
		usage_error("ab", "cannot read %s: %s", path, strerror(errno));
	if (!S_ISREG(status.st_mode))
		usage_error("ab", "--input needs a regular file, to read anew in each run");
	return path;
}

static void compile_metric(struct experiment *experiment)
{
	char *error = metric_compile(&experiment->metric_regex, experiment->metric);

	if (error)
		usage_error("ab", "bad --metric '%s': %s", experiment->metric, error);
}

static void parse(const struct options *options, struct request *request)
{
	struct experiment *experiment = &request->experiment;
	bool direction_given = false;

	for (int option; (option = options_next(options)) != -1;) {
		switch (option) {
		case 'r':
			experiment->runs = options_count(options, "--runs", 1);
			break;
		case 'w':
			experiment->warmup = options_count(options, "--warmup", 0);
			break;
		case 'm':
			parse_modes(options, experiment);
			break;
		case METRIC:
			experiment->metric = optarg;
			break;
		case HIGHER:
		case LOWER:
			experiment->lower_is_better = option == LOWER;
			direction_given = true;
			break;
		case MIN_EFFECT:
			experiment->min_effect = parse_percentage(optarg);
			break;
		case 'p':
			experiment->prepare = optarg;
			break;
		case INPUT:
			experiment->input = parse_input(optarg);
			break;
		case PROFILE:
			request->profile = true;
			break;
		default:
			output_option(&request->output, options, option);
		}
	}
	experiment->command = options_operands(options, "program");
	if (experiment->metric)
		compile_metric(experiment);
	else if (direction_given)
		usage_error("ab", "--higher-is-better and --lower-is-better need --metric");
}

static int add_profile(json_t *profiles, const struct experiment *experiment, const char *mode)
{
	struct recording recording;
	struct sample unused;

	if (!recording_open(&recording))
		return EXIT_FAILURE;

	int status = experiment_trial(experiment, mode, recording.pattern, &unused);

	progress_clear();
	if (!status && !child_interruption()) {
		json_t *profile = recording_load(&recording);

		if (profile)
			member_set(profiles, mode, profile);
		else
			status = EXIT_FAILURE;
	}
	recording_close(&recording);
	return status;
}

/* Without the shim nothing records, so glibc mode stands in for the baseline. */
static int add_profiles(json_t *document, const struct experiment *experiment)
{
	size_t total = experiment->side_count - has_mode(experiment, "glibc");
	json_t *profiles = json_object();
	int64_t start_ns = child_clock_ns();
	int status = 0;

	member_set(document, "profiles", profiles);
	for (size_t i = 0; i < experiment->side_count && !status && !child_interruption(); i++) {
		const char *mode = i == 0 ? "glibc" : experiment->sides[i].mode;

		if (json_object_get(profiles, mode))
			continue;
		progress_show("profiling", json_object_size(profiles), total,
			      child_clock_ns() - start_ns);
		status = add_profile(profiles, experiment, mode);
	}
	return status;
}

static bool has_samples(const struct experiment *experiment)
{
	for (size_t i = 0; i < experiment->side_count; i++)
		if (experiment->sides[i].count > 0)
			return true;
	return false;
}

static int compare(struct request *request)
{
	int status = experiment_run(&request->experiment);

	progress_clear();
	/* With nothing to save, an earlier file is worth more than a new one. */
	if (status && !has_samples(&request->experiment))
		return status;

	json_t *document = comparison_document(&request->experiment, child_interruption() != 0);

	/* The timed runs stand even if a profile fails. */
	if (request->profile && !status)
		status = add_profiles(document, &request->experiment);
	if (!output_write(&request->output, &COMPARISON_VIEW, document, stdout))
		status = EXIT_FAILURE;
	json_decref(document);
	return child_interruption() ? EXIT_SIGNAL_BASE + child_interruption() : status;
}

int ab_command(int argc, char **argv)
{
	const struct options options = {.argc = argc, .argv = argv, .known = OPTIONS, .help = HELP};
	struct request request = {
		.experiment = {.runs = 10,
			       .warmup = 1,
			       .min_effect = 0.02,
			       .sides = {{.mode = NO_SHIM}, {.mode = "fast"}},
			       .side_count = 2},
	};
	struct experiment *experiment = &request.experiment;
	int status = EXIT_FAILURE;

	parse(&options, &request);
	if (output_check(&request.output) && shim_open(&experiment->shim, experiment->command[0])) {
		child_setup();
		status = compare(&request);
	}
	for (size_t i = 0; i < experiment->side_count; i++)
		free(experiment->sides[i].samples);
	free(experiment->failure);
	if (experiment->metric)
		regfree(&experiment->metric_regex);
	shim_close(&experiment->shim);
	return status;
}
