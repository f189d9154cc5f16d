/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * step.h - one of the commands that make up a run, with its output.
 */
#ifndef CLI_STEP_H
#define CLI_STEP_H

#include "cli/ab/capture.h"
#include "cli/launch/child.h"

enum {
	STEP_OUTPUT_SHOWN = 2 * 1024
};

struct step {
	struct child child; /* without streams; with a script, without argv */
	char *script;       /* for the shell */
	const char *input;  /* NULL for /dev/null */
	bool parsed;        /* figures will be read from its output */
	bool keep_stdout;   /* to show if it fails */
	int shown_on;       /* the descriptor that shows its stdout, or -1 */

	struct capture out, err;
	struct outcome outcome;
	int show_error; /* the errno value of failing to show its output */
};

/* Returns 0 if it ran, however it ended, or else an exit status after a complaint. */
int step_run(struct step *step);

/*
 * Returns 0 if it succeeded or we were interrupted. Otherwise shows its output, complains that
 * `subject` failed, and returns an exit status.
 */
int step_check(const struct step *step, const char *subject);

/* Whether what commands wrote can have been kept whole. Complains if not. */
bool step_output_fitted(void);

void step_close(struct step *step);

#endif
