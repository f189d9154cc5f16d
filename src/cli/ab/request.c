/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * request.c - the options of aqsshim ab.
 */
#include "cli/ab/request.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/clock.h"
#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/protect.h"

static const char HELP[] =
	"Usage: aqsshim ab [OPTION...] [--] PROGRAM [ARG...]\n"
	"       aqsshim ab --ready COMMAND --load COMMAND [OPTION...] [--] SERVER...\n"
	"\n"
	"Run PROGRAM with and without the shim, in balanced order, and say whether it is\n"
	"faster. Its output is hidden unless it fails. For a server, each run starts it,\n"
	"waits until it is ready, measures the load, and stops it.\n"
	"\n"
	"Options:\n"
	"  -r, --runs N            timed runs of each side (default: 10)\n"
	"  -w, --warmup N          untimed runs of each side first (default: 1)\n"
	"  -m, --modes LIST        the modes to compare with no shim, out of\n"
	"                          fast,fair,glibc (default: fast)\n"
	"      --ready COMMAND     a shell command that succeeds once the server is up\n"
	"      --load COMMAND      the shell command that loads it, run without the shim\n"
	"      --stop-timeout SECONDS  from its SIGTERM to its SIGKILL (default: 5)\n"
	"      --metric REGEX      judge by a number in the output, not by wall time:\n"
	"                          the first group of the last line that matches\n"
	"      --higher-is-better  the metric is a rate (the default)\n"
	"      --lower-is-better   the metric is a time or a cost\n"
	"      --also REGEX        show a further figure, without judging by it\n"
	"      --decimal MARK      point or comma: how to read 1,234 and 1.234\n"
	"      --min-effect PCT    the smallest difference to claim (default: 2)\n"
	"  -p, --prepare COMMAND   run this shell command before each run, untimed\n"
	"  -c, --cleanup COMMAND   run this one after each run, even one that failed\n"
	"      --timeout SECONDS   fail if a run takes longer, or a server does to get\n"
	"                          ready (default: no limit, and 30 to get ready)\n"
	"      --show-output       let the commands' output through\n"
	"      --input FILE        give each run FILE as its standard input\n"
	"      --profile           compare each lock's contention too, in extra runs\n" OUTPUT_HELP
	"\n"
	"Examples:\n"
	"  aqsshim ab -- sysbench mutex --threads=8 --mutex-num=1 run\n"
	"  aqsshim ab --runs 20 --modes fast,fair --html ab.html -- pigz -c big.tar\n"
	"  aqsshim ab --metric '([0-9.]+) ops/sec' --profile -- ./benchmark\n"
	"  aqsshim ab --ready 'redis-cli -p 7000 ping' \\\n"
	"      --load 'redis-benchmark -p 7000 -q' -- redis-server --port 7000\n";

enum {
	METRIC = OUTPUT_OPTIONS_END,
	HIGHER,
	LOWER,
	MIN_EFFECT,
	INPUT,
	PROFILE,
	READY,
	LOAD,
	STOP_TIMEOUT,
	ALSO,
	DECIMAL,
	TIMEOUT,
	SHOW_OUTPUT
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
	{"ready", required_argument, NULL, READY},
	{"load", required_argument, NULL, LOAD},
	{"stop-timeout", required_argument, NULL, STOP_TIMEOUT},
	{"also", required_argument, NULL, ALSO},
	{"decimal", required_argument, NULL, DECIMAL},
	{"cleanup", required_argument, NULL, 'c'},
	{"timeout", required_argument, NULL, TIMEOUT},
	{"show-output", no_argument, NULL, SHOW_OUTPUT},
	OUTPUT_OPTIONS,
};

static void parse_modes(const struct options *options, struct experiment *experiment)
{
	char *rest = optarg;

	experiment->side_count = 1;
	for (const char *word; (word = strsep(&rest, ","));) {
		const char *mode =
			strcasecmp(word, NO_SHIM) ? options_mode(options, word) : NO_SHIM;

		if (!experiment_has_mode(experiment, mode))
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

static enum decimal parse_decimal(const char *word)
{
	if (options_choice(word, (const char *const[]){"point", ".", NULL}))
		return DECIMAL_POINT;
	if (!options_choice(word, (const char *const[]){"comma", ",", NULL}))
		usage_error("ab", "--decimal needs point or comma, not '%s'", word);
	return DECIMAL_COMMA;
}

static void add_also(struct experiment *experiment, const char *pattern)
{
	if (experiment->figure_count == FIGURES_MAX)
		usage_error("ab", "--also can be given %d times at most", ALSO_MAX);
	experiment->figures[experiment->figure_count++].pattern = pattern;
}

static void compile_figures(struct experiment *experiment, enum decimal decimal)
{
	for (size_t i = 0; i < experiment->figure_count; i++) {
		struct figure *figure = &experiment->figures[i];

		figure->option = i == 0 ? "--metric" : "--also";
		figure->decimal = decimal;

		char *error = figure->pattern ? figure_compile(figure) : NULL;

		if (error)
			usage_error("ab", "bad %s '%s': %s", figure->option, figure->pattern,
				    error);
	}
}

static void check_together(const struct experiment *experiment)
{
	if (experiment->direction_given && !experiment_metric(experiment))
		usage_error("ab", "--higher-is-better and --lower-is-better need --metric");
	if (experiment->load && !experiment->ready)
		usage_error("ab",
			    "--load needs --ready, a command that succeeds once the server is up");
	if (experiment->ready && !experiment->load)
		usage_error("ab", "--ready needs --load, the command that puts the server to work");
	if (experiment->load && (!*experiment->load || !*experiment->ready))
		usage_error("ab", "--ready and --load each need a command");
	if (experiment->stop_timeout_ns && !experiment->load)
		usage_error("ab", "--stop-timeout is for a server, and needs --ready and --load");
}

static void protect_files(const struct experiment *experiment)
{
	const char *scripts[] = {experiment->prepare, experiment->cleanup, experiment->ready,
				 experiment->load};

	if (experiment->input)
		protect_input(experiment->input);
	protect_command(experiment->command);
	for (size_t i = 0; i < sizeof(scripts) / sizeof(*scripts); i++)
		if (scripts[i])
			protect_script(scripts[i]);
}

static void parse(const struct options *options, struct request *request)
{
	struct experiment *experiment = &request->experiment;
	enum decimal decimal = DECIMAL_UNKNOWN;
	bool show_output = false;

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
			experiment->figures[0].pattern = optarg;
			break;
		case ALSO:
			add_also(experiment, optarg);
			break;
		case DECIMAL:
			decimal = parse_decimal(optarg);
			break;
		case HIGHER:
		case LOWER:
			experiment->lower_is_better = option == LOWER;
			experiment->direction_given = true;
			break;
		case MIN_EFFECT:
			experiment->min_effect = parse_percentage(optarg);
			break;
		case 'p':
			experiment->prepare = optarg;
			break;
		case 'c':
			experiment->cleanup = optarg;
			break;
		case READY:
			experiment->ready = optarg;
			break;
		case LOAD:
			experiment->load = optarg;
			break;
		case TIMEOUT:
			experiment->timeout_ns = options_seconds(options, "--timeout");
			break;
		case STOP_TIMEOUT:
			experiment->stop_timeout_ns = options_seconds(options, "--stop-timeout");
			break;
		case SHOW_OUTPUT:
			show_output = true;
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
	compile_figures(experiment, decimal);
	if (show_output)
		experiment->shown_on =
			output_takes_stdout(&request->output) ? STDERR_FILENO : STDOUT_FILENO;
}

void request_parse(struct request *request, int argc, char **argv)
{
	const struct options options = {.argc = argc, .argv = argv, .known = OPTIONS, .help = HELP};
	struct experiment *experiment = &request->experiment;

	*request = (struct request){
		.experiment = {.runs = 10,
			       .warmup = 1,
			       .shown_on = -1,
			       .min_effect = 0.02,
			       .figures = allocated(calloc(FIGURES_MAX, sizeof(struct figure))),
			       .figure_count = 1,
			       .sides = {{.mode = NO_SHIM}, {.mode = "fast"}},
			       .side_count = 2,
			       .warnings = allocated(json_array())},
	};
	parse(&options, request);
	check_together(experiment);
	protect_files(experiment);
	if (!experiment->stop_timeout_ns)
		experiment->stop_timeout_ns = (int64_t)5 * SECOND_NS;
}

void request_free(struct request *request)
{
	struct experiment *experiment = &request->experiment;

	for (size_t i = 0; i < experiment->side_count; i++)
		free(experiment->sides[i].samples);
	for (size_t i = 0; i < experiment->figure_count; i++)
		if (experiment->figures[i].pattern)
			regfree(&experiment->figures[i].regex);
	free(experiment->figures);
	free(experiment->failure);
	json_decref(experiment->warnings);
	shim_close(&experiment->shim);
}
