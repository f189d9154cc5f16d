/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * trial.c - one run of one side: prepare, run, read the figures, clean up.
 */
#include "cli/ab/trial.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/ab/serving.h"
#include "cli/base/message.h"

/* Far beyond any real figure, and near enough that every ratio of two is finite. */
#define FIGURE_MIN 1e-100
#define FIGURE_MAX 1e100

static bool is_shimmed(const struct trial *trial)
{
	return strcmp(trial->mode, NO_SHIM) != 0;
}

void trial_enter_side(const struct trial *trial)
{
	if (is_shimmed(trial))
		shim_enable(&trial->experiment->shim, trial->mode);
	if (trial->recording)
		setenv("AQSSHIM_STATS", trial->recording->pattern, 1);
}

void trial_leave_side(void)
{
	shim_disable();
	unsetenv("AQSSHIM_STATS");
}

static int run_script(const struct experiment *experiment, char *script, const char *subject)
{
	struct step step = {.script = script, .shown_on = experiment->shown_on};
	int status = script ? step_run(&step) : 0;

	if (!status)
		status = step_check(&step, subject);
	step_close(&step);
	return status;
}

static int run_program(struct trial *trial, const char *subject)
{
	struct step *work = &trial->work;

	work->child.argv = trial->experiment->command;
	if (trial->first) {
		work->child.look = reach_look;
		work->child.context = &trial->reach;
		work->child.eager = !trial->timed;
	}
	trial_enter_side(trial);

	int status = step_run(work);

	trial_leave_side();
	if (!status)
		status = step_check(work, subject);
	trial->sample.outcome = work->outcome;
	if (status || !trial->recording || child_interruption())
		return status;
	trial->profile = recording_load(trial->recording);
	return trial->profile ? 0 : EXIT_FAILURE;
}

/* Why the figure could not be taken, to follow the command's name; or NULL. */
static char *read_figure(struct trial *trial, size_t index)
{
	struct figure *figure = &trial->experiment->figures[index];
	double *value = &trial->sample.figures[index];
	struct number number;

	if (!figure_find(figure, trial->work.out.file, &number) &&
	    !figure_find(figure, trial->work.err.file, &number))
		return text_format("printed no number that matches %s '%s'", figure->option,
				   figure->pattern);

	char *fault = figure_accept(figure, &number, value);
	char *reason = NULL;

	if (fault)
		reason = text_format("gave no clear figure for %s: %s", figure->option, fault);
	else if (index == 0 && *value <= 0)
		reason = text_format("gave %g for --metric, but a ratio needs a positive figure",
				     *value);
	else if (*value != 0 && !(fabs(*value) > FIGURE_MIN && fabs(*value) < FIGURE_MAX))
		reason = text_format("gave '%s' for %s, which is out of range", number.text,
				     figure->option);
	free(fault);
	return reason;
}

static void warn_of_units(struct experiment *experiment, size_t index)
{
	const struct figure *figure = &experiment->figures[index];
	const struct unit *unit = &figure->first.unit;

	if (index == 0 && unit->dimension == DIMENSION_TIME && !experiment->direction_given)
		experiment_warn(experiment, "the metric is a time, yet higher counts as faster: "
					    "did you mean to give --lower-is-better?");
	if (figure->rescaled && unit->dimension == DIMENSION_BYTES && !strstr(unit->text, "iB"))
		experiment_warn(
			experiment,
			"the unit of %s '%s' changed between runs, and a step from kB to MB "
			"or GB was taken as 1000; if it is 1024, the ratio is up to 2.4%% off",
			figure->option, figure->pattern);
}

static int read_figures(struct trial *trial, const char *subject)
{
	struct experiment *experiment = trial->experiment;

	/* Or a number that was cut short would be read as a smaller one. */
	if (!step_output_fitted())
		return EXIT_FAILURE;
	for (size_t i = 0; i < experiment->figure_count; i++) {
		char *reason = experiment->figures[i].pattern ? read_figure(trial, i) : NULL;

		if (reason) {
			capture_show_tail(&trial->work.out, NULL, STEP_OUTPUT_SHOWN);
			capture_show_tail(&trial->work.err, NULL, STEP_OUTPUT_SHOWN);
			complain("%s %s", subject, reason);
			free(reason);
			return EXIT_FAILURE;
		}
		warn_of_units(experiment, i);
	}
	return 0;
}

static void warn_of_reach(const struct trial *trial)
{
	struct experiment *experiment = trial->experiment;
	char *warning = is_shimmed(trial)
				? reach_warning(&trial->reach, experiment->command, trial->mode)
				: reach_baseline_warning(&trial->reach);

	if (warning && !experiment->shim.warning)
		experiment_warn(experiment, "%s. The comparison says nothing about the shim.",
				warning);
	free(warning);
}

static int measure(struct trial *trial)
{
	const struct experiment *experiment = trial->experiment;
	bool has_figures = experiment_metric(experiment) || experiment->figure_count > 1;
	char *subject = text_format(
		"the %s %s", experiment->load ? "load on the server" : "command", trial->side);

	trial->work = (struct step){
		.child.timeout_ns = experiment->timeout_ns,
		.input = experiment->input,
		.parsed = has_figures && !trial->recording,
		.shown_on = experiment->shown_on,
	};

	int status = experiment->load ? serving_run(trial, subject) : run_program(trial, subject);

	if (!status && trial->work.parsed && !child_interruption())
		status = read_figures(trial, subject);
	trial->finished = !status && !child_interruption();
	if (trial->finished && trial->first)
		warn_of_reach(trial);
	reach_free(&trial->reach);
	step_close(&trial->work);
	free(subject);
	return status;
}

/* The first failure is the run's. */
static int note(struct trial *trial, int status)
{
	if (status && !trial->failure)
		trial->failure = text_format("%s", latest_complaint());
	return status;
}

int trial_run(struct trial *trial)
{
	const struct experiment *experiment = trial->experiment;

	snprintf(trial->side, sizeof(trial->side),
		 is_shimmed(trial) ? "with the shim in %s mode" : "without the shim", trial->mode);
	trial_leave_side();

	int status = note(trial,
			  run_script(experiment, experiment->prepare, "the command of --prepare"));

	if (!status && !child_interruption())
		status = note(trial, measure(trial));

	int cleaned = note(trial,
			   run_script(experiment, experiment->cleanup, "the command of --cleanup"));

	return status ? status : cleaned;
}
