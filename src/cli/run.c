/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * run.c - aqsshim run: becomes the program, with the shim preloaded.
 */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/base/options.h"
#include "cli/commands.h"
#include "cli/launch/child.h"
#include "cli/launch/shim.h"

static const char HELP[] =
	"Usage: aqsshim run [--mode MODE] [--] PROGRAM [ARG...]\n"
	"\n"
	"Add libaqsshim to LD_PRELOAD and execute PROGRAM. Warn if the shim cannot take\n"
	"effect in it.\n"
	"\n"
	"Options:\n"
	"  -m, --mode MODE  fast, fair or glibc (default: $AQSSHIM_MODE, else fast)\n"
	"  -h, --help       show this help\n"
	"\n"
	"Examples:\n"
	"  aqsshim run -- pigz -k big.tar\n"
	"  aqsshim run --mode fair -- ./server --threads 8\n";

static const struct option OPTIONS[] = {
	{"mode", required_argument, NULL, 'm'},
	{"help", no_argument, NULL, 'h'},
	{0},
};

int run_command(int argc, char **argv)
{
	const struct options options = {.argc = argc, .argv = argv, .known = OPTIONS, .help = HELP};
	const char *mode = NULL;
	struct shim shim;

	while (options_next(&options) == 'm')
		mode = options_mode(&options, optarg);

	char **command = options_operands(&options, "program");

	if (!shim_open(&shim, command[0]))
		return EXIT_FAILURE;
	shim_enable(&shim, mode);
	shim_close(&shim);
	execvp(command[0], command);
	return child_exec_failed(command[0], errno);
}
