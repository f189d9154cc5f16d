/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * main.c - the aqsshim command: picks the subcommand.
 */
#include "config.h"

#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/commands.h"

static const char HELP[] =
	"Usage: aqsshim COMMAND [OPTION...] [--] PROGRAM [ARG...]\n"
	"       aqsshim report [OPTION...] FILE...\n"
	"\n"
	"Run an unmodified program on libaqsshim's locks, find out whether that makes it\n"
	"faster, and see which lock it waits for.\n"
	"\n"
	"Commands:\n"
	"  run      run a program with the shim\n"
	"  ab       compare a program with and without the shim\n"
	"  profile  rank a program's locks by the time spent waiting for them\n"
	"  report   show a saved comparison, profile or AQSSHIM_STATS record\n"
	"\n"
	"Options:\n"
	"  -h, --help     show this help; 'aqsshim COMMAND --help' shows a command's\n"
	"  -V, --version  show the version\n"
	"\n"
	"Examples:\n"
	"  aqsshim run -- memcached -t 8\n"
	"  aqsshim ab -- sysbench mutex --threads=8 --mutex-num=1 run\n"
	"  aqsshim profile --html locks.html -- ./server --threads 8\n"
	"  aqsshim report /var/tmp/server.1234\n"
	"\n"
	"The manual is in aqsshim(1) and libaqsshim(7).\n";

static const struct {
	const char *name;
	int (*function)(int argc, char **argv);
} COMMANDS[] = {
	{"run", run_command},
	{"ab", ab_command},
	{"profile", profile_command},
	{"report", report_command},
};

static bool is(const char *word, const char *name)
{
	return strcmp(word, name) == 0;
}

static int dispatch(int argc, char **argv)
{
	for (size_t i = 0; i < sizeof(COMMANDS) / sizeof(*COMMANDS); i++)
		if (is(argv[0], COMMANDS[i].name))
			return COMMANDS[i].function(argc, argv);
	usage_error(NULL, "unknown %s '%s': choose run, ab, profile or report",
		    argv[0][0] == '-' ? "option" : "command", argv[0]);
}

static volatile sig_atomic_t pipe_closed;

static void note_failed_write(int signal)
{
	if (signal == SIGPIPE)
		pipe_closed = true;
}

/*
 * Lets the write fail instead of ending this process, so that files are still saved and temporary
 * ones removed. Unlike SIG_IGN, a handler is not passed on to the programs that we run.
 */
static void survive(int signal)
{
	struct sigaction action;

	if (sigaction(signal, NULL, &action) == 0 && action.sa_handler == SIG_DFL)
		sigaction(signal, &(struct sigaction){.sa_handler = note_failed_write}, NULL);
}

/* A reader that hung up ends us silently, as it ends any filter. A full disk is a failure. */
static void check_stdout(void)
{
	bool written = fflush(stdout) == 0 && !ferror(stdout);

	if (pipe_closed) {
		signal(SIGPIPE, SIG_DFL);
		raise(SIGPIPE);
	}
	if (!written) {
		complain("cannot write to standard output: %s", strerror(errno));
		_exit(EXIT_FAILURE);
	}
}

int main(int argc, char **argv)
{
	memory_guard_json();
	survive(SIGPIPE);
	survive(SIGXFSZ);
	atexit(check_stdout);
	if (argc < 2) {
		fputs(HELP, stderr);
		return EXIT_USAGE;
	}
	if (is(argv[1], "help") && argc > 2)
		return dispatch(2, (char *[]){argv[2], "--help", NULL});
	if (is(argv[1], "--help") || is(argv[1], "-h") || is(argv[1], "help"))
		fputs(HELP, stdout);
	else if (is(argv[1], "--version") || is(argv[1], "-V"))
		puts(PACKAGE_STRING);
	else
		return dispatch(argc - 1, argv + 1);
	return EXIT_SUCCESS;
}
