/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* main.c - the explorer's command line: which scenarios to run, and how hard. */
#include <fnmatch.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "memory.h"
#include "process.h"
#include "report.h"
#include "search.h"
#include "thread.h"

#define MAX_DEPTH 100

static const char usage[] =
	"Usage: explore [OPTION...] [PATTERN]\n"
	"Explores the scenarios whose names match the pattern, or all.\n"
	"  --depth N          add N to each scenario's bound on deviations (default 0)\n"
	"  --random N         then run N random schedules (default 1000)\n"
	"  --seed N           of the random schedules (default 1)\n"
	"  --mode fast|fair   only this mode\n"
	"  --replay SCHEDULE  run one schedule, and print its steps\n"
	"  --list             print the names, and run nothing\n";

static struct {
	unsigned long depth;
	unsigned long random;
	unsigned long seed;
	const char *mode;
	const char *replay;
	const char *pattern;
	bool list;
} options = {.random = 1000, .seed = 1, .pattern = "*"};

static const struct model_scenario *scenario;
static bool fair;

static _Noreturn void refuse(const char *what, const char *text)
{
	fprintf(stderr, "explore: %s: %s\n%s", what, text, usage);
	exit(2);
}

static unsigned long number(const char *text, unsigned long limit)
{
	char *end;
	unsigned long value = strtoul(text, &end, 10);

	if (*text < '0' || *text > '9' || *end || value > limit)
		refuse("not a number in range", text);
	return value;
}

static void parse(int argc, char **argv)
{
	static const struct option known[] = {
		{"depth", required_argument, NULL, 'd'},  {"random", required_argument, NULL, 'n'},
		{"seed", required_argument, NULL, 's'},   {"mode", required_argument, NULL, 'm'},
		{"replay", required_argument, NULL, 'r'}, {"list", no_argument, NULL, 'l'},
		{"help", no_argument, NULL, 'h'},         {0}};

	for (int option; (option = getopt_long(argc, argv, "", known, NULL)) != -1;) {
		switch (option) {
		case 'd':
			options.depth = number(optarg, MAX_DEPTH);
			break;
		case 'n':
			options.random = number(optarg, UINT32_MAX);
			break;
		case 's':
			options.seed = number(optarg, UINT64_MAX);
			break;
		case 'm':
			options.mode = optarg;
			break;
		case 'r':
			options.replay = optarg;
			break;
		case 'l':
			options.list = true;
			break;
		default:
			fputs(usage, option == 'h' ? stdout : stderr);
			exit(option == 'h' ? 0 : 2);
		}
	}
	if (optind < argc)
		options.pattern = argv[optind++];
	if (optind < argc)
		refuse("more than one pattern", argv[optind]);
}

static void first_thread(void)
{
	if (thread_deviate(2))
		model_split_calls();
	model_boot(fair);
	scenario->run();
	model_join_all();
	process_expect_no_leak();
}

/* Returns the number of runs. */
static unsigned long search(void)
{
	unsigned long runs = 0;

	do {
		process_reset();
		thread_run(first_thread);
		memory_reset();
		runs++;
	} while (search_advance());
	return runs;
}

static void replay(void)
{
	if (!search_replay(options.replay))
		refuse("malformed schedule", options.replay);
	report_tracing = true;
	search();
	puts("no fault");
}

static void explore(const char *mode)
{
	unsigned bound = scenario->bound + (unsigned)options.depth;

	search_exhaustively(bound);

	unsigned long runs = search();

	if (options.random) {
		search_randomly(options.seed, options.random);
		search();
	}
	printf("ok %-32s %s: bound %u in %8lu runs, and %lu random\n", scenario->name, mode, bound,
	       runs, options.random);
}

/* Returns whether the options select the current scenario in this mode. */
static bool run_mode(enum model_modes mode, const char *name)
{
	if (!(scenario->modes & mode) || (options.mode && strcmp(options.mode, name) != 0) ||
	    fnmatch(options.pattern, scenario->name, 0) != 0)
		return false;
	fair = mode == MODEL_FAIR;
	report_begin(scenario->name, name);
	if (options.list)
		printf("%s %s\n", scenario->name, name);
	else if (options.replay)
		replay();
	else
		explore(name);
	return true;
}

int main(int argc, char **argv)
{
	unsigned selected = 0;

	parse(argc, argv);
	setvbuf(stdout, NULL, _IOLBF, 0);
	report_crashes();
	for (const struct model_scenario *const *table = model_scenarios; *table; table++) {
		for (scenario = *table; scenario->name; scenario++) {
			selected += run_mode(MODEL_FAST, "fast");
			selected += run_mode(MODEL_FAIR, "fair");
		}
	}
	if (!selected)
		refuse("no scenario matches, in the mode asked for", options.pattern);
	return 0;
}
