/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * trial.h - one run of one side.
 */
#ifndef CLI_TRIAL_H
#define CLI_TRIAL_H

#include "cli/ab/experiment.h"
#include "cli/ab/step.h"
#include "cli/launch/reach.h"
#include "cli/profile/recording.h"

struct trial {
	struct experiment *experiment;
	const char *mode;
	bool first; /* of its side */
	bool timed;
	struct recording *recording; /* for a profile, or NULL */

	bool finished; /* the sample, or the profile, is good; the cleanup may still have failed */
	struct sample sample;
	json_t *profile; /* the caller's, like the next */
	char *failure;   /* the complaint, or NULL */

	char side[40];    /* "with the shim in fast mode" */
	struct step work; /* the program, or the load */
	struct reach reach;
};

/* Returns 0, also when interrupted, or an exit status after a complaint. */
int trial_run(struct trial *trial);

/* Sets the environment for the program under comparison, or for any other command. */
void trial_enter_side(const struct trial *trial);
void trial_leave_side(void);

#endif
