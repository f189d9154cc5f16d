/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * command.c - aqsshim profile: runs the program once, recording, and shows its locks.
 */
#include <stdlib.h>

#include "cli/base/document.h"
#include "cli/base/message.h"
#include "cli/base/protect.h"
#include "cli/commands.h"
#include "cli/launch/child.h"
#include "cli/launch/descendants.h"
#include "cli/launch/reach.h"
#include "cli/launch/shim.h"
#include "cli/profile/folded.h"
#include "cli/profile/recording.h"
#include "cli/profile/view.h"
#include "cli/view/output.h"

static const char HELP[] =
	"Usage: aqsshim profile [OPTION...] [--] PROGRAM [ARG...]\n"
	"\n"
	"Run PROGRAM once and rank its locks by the time threads waited for them, with\n"
	"the calls that held them and those that waited. The report goes to standard\n"
	"error, and the exit status is the program's. Stop a server, or a program that\n"
	"hangs, with Ctrl-C to get its report.\n"
	"\n"
	"Options:\n"
	"  -m, --mode MODE         fast, fair, or glibc to see the program as it is\n"
	"                          (default: $AQSSHIM_MODE, else fast)\n" OUTPUT_FOLDED_HELP
		OUTPUT_HELP "\n"
	"Examples:\n"
	"  aqsshim profile -- sysbench mutex --threads=8 --mutex-num=1 run\n"
	"  aqsshim profile --mode glibc --html locks.html -- ./server --threads 8\n";

static const struct option OPTIONS[] = {
	{"mode", required_argument, NULL, 'm'},
	OUTPUT_FOLDED_OPTION,
	OUTPUT_OPTIONS,
};

static char *background_warning(void)
{
	struct processes left = descendants_list();
	char *warning = NULL;

	for (size_t i = 0; i < left.count && !warning; i++)
		if (!left.at[i].zombie)
			warning = text_format(
				"the program went into the background: %s (pid %d) is still "
				"running, and "
				"this report ends where the command did. Keep it in the "
				"foreground, or "
				"start it with AQSSHIM_STATS=FILE and use 'aqsshim report'.",
				left.at[i].name, (int)left.at[i].pid);
	free(left.at);
	return warning;
}

/* Takes `warning`, which may be NULL. */
static void warn(json_t *document, char *warning)
{
	if (warning && document)
		json_array_append_new(json_object_get(document, "warnings"),
				      document_string(warning));
	else if (warning)
		complain("warning: %s", warning);
	free(warning);
}

static int profile(char **command, struct recording *recording, const struct output *output)
{
	struct reach reach = {0};
	const struct child child = {
		.argv = command,
		.streams = {CHILD_INHERIT, CHILD_INHERIT, CHILD_INHERIT},
		.patient = true,
		.look = reach_look,
		.context = &reach,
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

	warn(document, reach_warning(&reach, command, NULL));
	warn(document, background_warning());
	reach_free(&reach);
	if (document)
		fputc('\n', stderr);

	bool reported = document && output_write(output, &PROFILE_VIEW, document, stderr);

	json_decref(document);
	return outcome.exit_status || reported ? outcome.exit_status : EXIT_FAILURE;
}

int profile_command(int argc, char **argv)
{
	const struct options options = {.argc = argc, .argv = argv, .known = OPTIONS, .help = HELP};
	struct output output = {.fold = folded_write};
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
