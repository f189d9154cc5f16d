/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * step.c - one of the commands that make up a run, with its output.
 */
#include "cli/ab/step.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/base/clock.h"
#include "cli/base/message.h"
#include "cli/base/scratch.h"
#include "cli/launch/descendants.h"

enum {
	STDERR_SHOWN = 64 * 1024,
	/* A write that failed leaves less room than this. */
	BLOCK_SIZE = 16 * 1024
};

static bool follow(struct step *step)
{
	if (!capture_follow(&step->out) || !capture_follow(&step->err))
		step->show_error = errno;
	return !step->show_error;
}

static bool follow_and_look(void *context)
{
	struct step *step = context;

	return follow(step) && (!step->child.look || step->child.look(step->child.context));
}

static int run_from(struct step *step, int input)
{
	char *shell[] = {"/bin/sh", "-c", step->script, NULL};
	struct child child = step->child;

	if (step->script)
		child.argv = shell;
	child.streams[0] = input;
	child.streams[1] = step->out.fd;
	child.streams[2] = step->err.fd;
	if (step->parsed && step->shown_on >= 0) {
		child.look = follow_and_look;
		child.context = step;
	}

	/* What earlier steps left running is not this one's, to be watched or timed out. */
	size_t mark = descendants_spare();
	bool started = child_run(&child, &step->outcome);

	descendants_unspare(mark);
	if (!started)
		return step->outcome.exit_status;
	if (follow(step))
		return 0;
	complain("cannot show the output: %s", strerror(step->show_error));
	return EXIT_FAILURE;
}

int step_run(struct step *step)
{
	const char *path = step->input ? step->input : "/dev/null";
	int input = open(path, O_RDONLY | O_CLOEXEC);
	bool hidden = step->shown_on < 0;
	int status = EXIT_FAILURE;

	if (input < 0) {
		complain("cannot read %s: %s", path, strerror(errno));
		return EXIT_FAILURE;
	}
	if (capture_open(&step->out, step->parsed || (hidden && step->keep_stdout),
			 step->shown_on) &&
	    capture_open(&step->err, step->parsed || hidden, hidden ? -1 : STDERR_FILENO))
		status = run_from(step, input);
	close(input);
	return status;
}

bool step_output_fitted(void)
{
	return scratch_has_room(BLOCK_SIZE);
}

int step_check(const struct step *step, const char *subject)
{
	if (step->outcome.exit_status == 0 || child_interruption())
		return 0;
	if (step->keep_stdout)
		capture_show_tail(&step->out, NULL, STEP_OUTPUT_SHOWN);
	capture_show_tail(&step->err, NULL, STDERR_SHOWN);
	if (step->outcome.timed_out) {
		complain("%s timed out: it was still running after %g s (--timeout)", subject,
			 (double)step->child.timeout_ns / SECOND_NS);
	} else if (step_output_fitted()) {
		char *ending = child_describe(&step->outcome);

		complain("%s %s", subject, ending);
		free(ending);
	}
	return EXIT_FAILURE;
}

void step_close(struct step *step)
{
	capture_close(&step->out);
	capture_close(&step->err);
}
