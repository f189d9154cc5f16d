/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * trial.c - one run of the command under comparison.
 *
 * Output goes to files, not pipes: nothing has to read it while the clock runs, and a background
 * process that keeps it open cannot hold us up.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/ab/experiment.h"
#include "cli/ab/metric.h"
#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/progress.h"
#include "cli/base/scratch.h"
#include "cli/base/text.h"

enum {
	STDERR_SHOWN = 64 * 1024,
	OUTPUT_SHOWN = 2 * 1024
};

/* Far beyond any real figure, and near enough that every ratio of two is finite. */
#define METRIC_MIN 1e-100
#define METRIC_MAX 1e100

struct streams {
	int in;
	FILE *out;
	FILE *err;
};

static void close_streams(const struct streams *streams)
{
	if (streams->in >= 0)
		close(streams->in);
	if (streams->out)
		fclose(streams->out);
	if (streams->err)
		fclose(streams->err);
}

static bool open_streams(struct streams *streams, const char *input, bool keep_stdout)
{
	const char *path = input ? input : "/dev/null";

	*streams = (struct streams){.in = open(path, O_RDONLY | O_CLOEXEC)};
	if (streams->in < 0) {
		complain("cannot read %s: %s", path, strerror(errno));
		return false;
	}
	streams->err = scratch_file();
	if (streams->err)
		streams->out = keep_stdout ? scratch_file() : allocated(fopen("/dev/null", "we"));
	return streams->out != NULL;
}

static void show_tail(FILE *file, long limit)
{
	int last = '\n';

	if (fseek(file, -limit, SEEK_END) == 0)
		fputs("[...]", stderr);
	else
		rewind(file);
	for (int byte; limit-- > 0 && (byte = getc(file)) != EOF; last = byte)
		putc(byte, stderr);
	if (last != '\n')
		putc('\n', stderr);
}

/* `what` finishes the phrase "the command ...". */
static int execute(char *const *argv, const char *what, const struct streams *streams,
		   struct outcome *outcome)
{
	const struct child child = {
		.argv = argv,
		.streams = {streams->in, fileno(streams->out), fileno(streams->err)},
	};

	if (!child_run(&child, outcome))
		return outcome->exit_status;
	if (child_interruption() || outcome->exit_status == 0)
		return 0;

	char *ending = child_describe(outcome);

	progress_clear();
	show_tail(streams->err, STDERR_SHOWN);
	complain("the command %s %s", what, ending);
	free(ending);
	return EXIT_FAILURE;
}

static int prepare(char *script)
{
	struct streams streams;
	struct outcome outcome;
	int status = EXIT_FAILURE;

	if (open_streams(&streams, NULL, false))
		status = execute((char *[]){"/bin/sh", "-c", script, NULL}, "of --prepare",
				 &streams, &outcome);
	close_streams(&streams);
	return status;
}

static int read_metric(const struct experiment *experiment, const char *what,
		       const struct streams *streams, double *figure)
{
	bool found = metric_find(&experiment->metric_regex, streams->out, figure) ||
		     metric_find(&experiment->metric_regex, streams->err, figure);

	if (found && *figure > METRIC_MIN && *figure < METRIC_MAX)
		return 0;
	progress_clear();
	show_tail(streams->out, OUTPUT_SHOWN);
	show_tail(streams->err, OUTPUT_SHOWN);
	if (found)
		complain("the command %s gave %g for --metric, but a ratio needs a positive figure",
			 what, *figure);
	else
		complain("the command %s printed no number that matches --metric '%s'", what,
			 experiment->metric);
	return EXIT_FAILURE;
}

int experiment_trial(const struct experiment *experiment, const char *mode, const char *records,
		     struct sample *sample)
{
	bool shimmed = strcmp(mode, NO_SHIM) != 0;
	bool wants_metric = experiment->metric && !records;
	struct streams streams;

	shim_disable();
	unsetenv("AQSSHIM_STATS");

	int status = experiment->prepare ? prepare(experiment->prepare) : 0;

	if (status || child_interruption())
		return status;
	if (shimmed)
		shim_enable(&experiment->shim, mode);
	if (records)
		setenv("AQSSHIM_STATS", records, 1);

	char *what = shimmed ? text_format("with the shim in %s mode", mode)
			     : text_format("without the shim");

	status = open_streams(&streams, experiment->input, wants_metric)
			 ? execute(experiment->command, what, &streams, &sample->outcome)
			 : EXIT_FAILURE;
	if (!status && wants_metric && !child_interruption())
		status = read_metric(experiment, what, &streams, &sample->metric);
	close_streams(&streams);
	free(what);
	return status;
}
