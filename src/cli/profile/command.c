/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * command.c - aqsshim profile: runs the program once, recording, and shows its locks.
 */
#include <stdlib.h>

#include "cli/base/message.h"
#include "cli/base/protect.h"
#include "cli/commands.h"
#include "cli/launch/child.h"
#include "cli/launch/shim.h"
#include "cli/profile/recording.h"
#include "cli/profile/view.h"
#include "cli/view/output.h"

static const char HELP[] =
	"Usage: aqsshim profile [OPTION...] [--] PROGRAM [ARG...]\n"
	"\n"
	"Run PROGRAM once and rank its locks by the time threads waited for them. The\n"
	"report goes to standard error, and the exit status is the program's. Stop a\n"
	"server with Ctrl-C to get its report.\n"
	"\n"
	"Options:\n"
	"  -m, --mode MODE         fast, fair, or glibc to see the program as it is\n"
	"                          (default: $AQSSHIM_MODE, else fast)\n" OUTPUT_HELP "\n"
	"Examples:\n"
	"  aqsshim profile -- sysbench mutex --threads=8 --mutex-num=1 run\n"
	"  aqsshim profile --mode glibc --html locks.html -- ./server --threads 8\n";

static const struct option OPTIONS[] = {
	{"mode", required_argument, NULL, 'm'},
	OUTPUT_OPTIONS,
};

static int profile(char **command, struct recording *recording, const struct output *output)
{
	const struct child child = {
		.argv = command,
		.streams = {CHILD_INHERIT, CHILD_INHERIT, CHILD_INHERIT},
		.patient = true,
	};
	struct outcome outcome;

	setenv("AQSSHIM_STATS", recording->pattern, 1);
	if (!child_run(&child, &outcome))
		return outcome.exit_status;
	if (!child_interruption() && outcome.exit_status != 0) {
		char *ending = child_describe(&outcome);

		complain("the command %s", ending);
		free(ending);
	}

	json_t *document = recording_load(recording);

	if (document)
		fputc('\n', stderr);

	bool reported = document && output_write(output, &PROFILE_VIEW, document, stderr);

	json_decref(document);
	return outcome.exit_status || reported ? outcome.exit_status : EXIT_FAILURE;
}

int profile_command(int argc, char **argv)
{
	const struct options options = {.argc = argc, .argv = argv, .known = OPTIONS, .help = HELP};
	struct output output = {0};
	struct recording recording;
	struct shim shim;
	const char *mode = NULL;

	for (int option; (option = options_next(&options)) != -1;) {
		if (option == 'm')
			mode = options_mode(&options, optarg);
		else
			output_option(&output, &options, option);
	}

	char **command = options_operands(&options, "program");

	protect_command(command);
	if (!output_check(&output) || !shim_open(&shim, command[0]))
		return EXIT_FAILURE;
	shim_enable(&shim, mode);
	shim_close(&shim);
	child_setup();
	if (!recording_open(&recording))
		return EXIT_FAILURE;

	int status = profile(command, &recording, &output);

	recording_close(&recording);
	return status;
}
