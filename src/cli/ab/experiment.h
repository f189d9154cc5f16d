/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * experiment.h - what a comparison is asked to do, and the samples it takes.
 */
#ifndef CLI_EXPERIMENT_H
#define CLI_EXPERIMENT_H

#include <regex.h>
#include <stdbool.h>
#include <stddef.h>

#include "cli/launch/child.h"
#include "cli/launch/shim.h"

/* The name of side 0, the baseline. The other sides are the shim's modes. */
#define NO_SHIM "none"

enum {
	SIDES_MAX = 4
};

struct sample {
	struct outcome outcome;
	double metric;
	size_t sequence; /* among the timed runs of all sides, from 1 */
};

struct side {
	const char *mode;
	struct sample *samples; /* one a round */
	size_t count;
};

struct experiment {
	char **command;
	char *prepare;
	const char *input;
	unsigned runs;
	unsigned warmup;
	double min_effect;
	const char *metric; /* the pattern as given, or NULL */
	regex_t metric_regex;
	bool lower_is_better;
	struct shim shim;
	struct side sides[SIDES_MAX];
	size_t side_count;
	char *failure; /* why the rounds could not go on, or NULL */
};

/*
 * Takes the samples. Returns 0, also when interrupted, or an exit status after a complaint, which
 * is then also in `failure`. The samples taken until then stay.
 */
int experiment_run(struct experiment *experiment);

/* One run in `mode`, recording lock statistics if `records` is a path. Returns as above. */
int experiment_trial(const struct experiment *experiment, const char *mode, const char *records,
		     struct sample *sample);

#endif
