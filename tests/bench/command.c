/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * command.c - lockbench's arguments, and the line of JSON that it prints.
 */
#include "bench.h"

#include <dlfcn.h>
#include <getopt.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNSET UINT_MAX

struct settings settings APART = {
	.threads = UNSET,
	.size = 16,
	.writes = 10,
	.duration_ns = NS_PER_SECOND,
};

static const char usage[] =
	"Usage: lockbench WORKLOAD [OPTION]...\n"
	"  -t, --threads N     0 keeps the process single-threaded\n"
	"  -i, --inside N      steps of work with the lock held (0)\n"
	"  -o, --outside N     steps of work between operations (0)\n"
	"  -d, --duration S    seconds to measure (1)\n"
	"  -s, --size N        locks, slots, entries or tasks (16)\n"
	"  -W, --writes N      percent of operations that write (10)\n"
	"  -w, --time-waits    report percentiles of the waits; slows short operations down\n"
	"  -e, --expect LIB    fail unless the library LIB is loaded\n"
	"  -l, --list          list the workloads\n"
	"A step is one dependent multiply-add. \"share\" is the slowest thread's\n"
	"operations over the mean.\n";

static void list_workloads(void)
{
	for (const struct workload *const *family = families; *family; family++)
		for (const struct workload *each = *family; each->name; each++)
			printf("%-14s %s\n", each->name, each->summary);
}

static const struct workload *find_workload(const char *name)
{
	for (const struct workload *const *family = families; *family; family++)
		for (const struct workload *each = *family; each->name; each++)
			if (strcmp(each->name, name) == 0)
				return each;
	fail("no workload is called '%s'; try --list", name);
}

static double parse_number(const char *option, double least, double most)
{
	char *end = NULL;
	double number = strtod(optarg, &end);

	if (end == optarg || *end || !(number >= least && number <= most))
		fail("--%s takes a number from %g to %g, not '%s'", option, least, most, optarg);
	return number;
}

static unsigned parse_count(const char *option, unsigned least, unsigned most)
{
	double number = parse_number(option, least, most);

	if (number != (unsigned)number)
		fail("--%s takes a whole number, not '%s'", option, optarg);
	return (unsigned)number;
}

/* The loader only warns of a preload that failed, which would leave glibc to be measured. */
static void expect_loaded(const char *library)
{
	if (!dlopen(library, RTLD_LAZY | RTLD_NOLOAD))
		fail("%s is not loaded", library);
}

static void apply_option(int option)
{
	switch (option) {
	case 't':
		settings.threads = parse_count("threads", 0, 100000);
		break;
	case 'i':
		settings.inside = parse_count("inside", 0, 1000000000);
		break;
	case 'o':
		settings.outside = parse_count("outside", 0, 1000000000);
		break;
	case 'd':
		settings.duration_ns = (uint64_t)(parse_number("duration", 0.001, 86400) * 1e9);
		break;
	case 's':
		settings.size = parse_count("size", 1, 1000000);
		break;
	case 'W':
		settings.writes = parse_count("writes", 0, 100);
		break;
	case 'w':
		settings.time_waits = true;
		break;
	case 'e':
		expect_loaded(optarg);
		break;
	case 'l':
		list_workloads();
		exit(EXIT_SUCCESS);
	case 'h':
		fputs(usage, stdout);
		exit(EXIT_SUCCESS);
	default:
		fail("try --help");
	}
}

const struct workload *parse_arguments(int argc, char **argv)
{
	static const struct option options[] = {
		{"threads", required_argument, NULL, 't'},
		{"inside", required_argument, NULL, 'i'},
		{"outside", required_argument, NULL, 'o'},
		{"duration", required_argument, NULL, 'd'},
		{"size", required_argument, NULL, 's'},
		{"writes", required_argument, NULL, 'W'},
		{"time-waits", no_argument, NULL, 'w'},
		{"expect", required_argument, NULL, 'e'},
		{"list", no_argument, NULL, 'l'},
		{"help", no_argument, NULL, 'h'},
		{NULL, 0, NULL, 0},
	};
	int option;

	while ((option = getopt_long(argc, argv, "t:i:o:d:s:W:we:lh", options, NULL)) != -1)
		apply_option(option);
	if (optind != argc - 1)
		fail("name one workload; try --help");

	const struct workload *workload = find_workload(argv[optind]);

	if (settings.threads == UNSET)
		settings.threads = workload->threads;
	if (settings.threads < workload->least_threads)
		fail("%s needs --threads of at least %u", workload->name, workload->least_threads);
	return workload;
}

void print_result(const struct workload *workload, struct result result)
{
	printf("{\"workload\": \"%s\", \"threads\": %u, \"ops\": %" PRIu64
	       ", \"ops_per_s\": %.1f, \"cpu_ns_per_op\": %.3f",
	       workload->name, settings.threads, result.ops,
	       (double)result.ops * 1e9 / (double)result.wall_ns,
	       (double)result.cpu_ns / (double)result.ops);
	if (result.latency.longest_ns)
		printf(", \"p50_wait_ns\": %" PRIu64 ", \"p99_wait_ns\": %" PRIu64
		       ", \"p999_wait_ns\": %" PRIu64 ", \"longest_wait_ns\": %" PRIu64,
		       result.latency.p50_ns, result.latency.p99_ns, result.latency.p999_ns,
		       result.latency.longest_ns);
	if (result.share >= 0)
		printf(", \"share\": %.3f", result.share);
	puts("}");
}
