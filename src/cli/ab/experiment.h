/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * experiment.h - what a comparison is asked to do, and the samples it takes.
 */
#ifndef CLI_EXPERIMENT_H
#define CLI_EXPERIMENT_H

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#include "cli/ab/figure.h"
#include "cli/base/text.h"
#include "cli/launch/child.h"
#include "cli/launch/shim.h"

/* The name of side 0, the baseline. The other sides are the shim's modes. */
#define NO_SHIM "none"

enum {
	SIDES_MAX = 4,
	ALSO_MAX = 16,
	FIGURES_MAX = 1 + ALSO_MAX
};

struct sample {
	struct outcome outcome;
	double figures[FIGURES_MAX];
	size_t sequence; /* among the timed runs of all sides, from 1 */
};

struct side {
	const char *mode;
	struct sample *samples; /* one a round */
	size_t count;
};

struct experiment {
	char **command;
	char *prepare, *cleanup;
	char *ready, *load; /* both or neither; with them the command is a server */
	const char *input;
	unsigned runs;
	unsigned warmup;
	int64_t timeout_ns; /* 0 for none */
	int64_t stop_timeout_ns;
	int shown_on; /* the descriptor that shows the commands' output, or -1 */
	double min_effect;
	struct figure *figures; /* the metric, whose pattern may be NULL, then those of --also */
	size_t figure_count;
	bool lower_is_better;
	bool direction_given;
	struct shim shim;
	struct side sides[SIDES_MAX];
	size_t side_count;
	json_t *warnings;
	char *failure; /* why the rounds could not go on, or NULL */
};

static inline const char *experiment_metric(const struct experiment *experiment)
{
	return experiment->figures[0].pattern;
}

/*
 * Takes the samples. Returns 0, also when interrupted, or an exit status after a complaint, which
 * is then also in `failure`. The samples taken until then stay.
 */
int experiment_run(struct experiment *experiment);

/* One more run in each mode, for an object from mode to profile. Returns an exit status. */
int experiment_profile(struct experiment *experiment, json_t *profiles);

/* Adds a warning and prints it, unless it was given before. */
void experiment_warn(struct experiment *experiment, const char *pattern, ...) PRINTF_LIKE(2, 3);

bool experiment_has_mode(const struct experiment *experiment, const char *mode);

#endif
