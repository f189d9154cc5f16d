/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * experiment.c - runs the rounds of a comparison.
 */
#include "cli/ab/experiment.h"

#include <stdlib.h>
#include <string.h>

#include "cli/ab/estimate.h"
#include "cli/ab/trial.h"
#include "cli/base/clock.h"
#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/progress.h"
#include "cli/base/text.h"

void experiment_warn(struct experiment *experiment, const char *pattern, ...)
{
	const json_t *earlier;
	va_list arguments;
	bool known = false;
	size_t i;

	va_start(arguments, pattern);
	char *text = text_format_va(pattern, arguments);
	va_end(arguments);

	json_t *warning = document_string(text);

	json_array_foreach(experiment->warnings, i, earlier)
		known |= json_equal(earlier, warning);
	if (!known) {
		complain("warning: %s", text);
		json_array_append(experiment->warnings, warning);
	}
	json_decref(warning);
	free(text);
}

bool experiment_has_mode(const struct experiment *experiment, const char *mode)
{
	for (size_t i = 0; i < experiment->side_count; i++)
		if (strcmp(experiment->sides[i].mode, mode) == 0)
			return true;
	return false;
}

/* The commands' own output would run through the bar. */
static void show_progress(const struct experiment *experiment, const char *activity, size_t done,
			  size_t total, int64_t start_ns)
{
	if (experiment->shown_on < 0)
		progress_show(activity, done, total, clock_now_ns() - start_ns);
}

int experiment_run(struct experiment *experiment)
{
	size_t sides = experiment->side_count;
	size_t untimed = experiment->warmup * sides;
	size_t total = untimed + experiment->runs * sides;
	int64_t start_ns = clock_now_ns();

	for (size_t i = 0; i < sides; i++)
		experiment->sides[i].samples =
			allocated(calloc(experiment->runs, sizeof(struct sample)));

	for (size_t done = 0; done < total; done++) {
		bool timed = done >= untimed;
		size_t run = timed ? done - untimed : done;
		struct side *side =
			&experiment->sides[estimate_order(run / sides, run % sides, sides)];
		struct trial trial = {.experiment = experiment,
				      .mode = side->mode,
				      .first = done < sides,
				      .timed = timed,
				      .sample.sequence = run + 1};

		show_progress(experiment, timed ? "measuring" : "warming up", done, total,
			      start_ns);

		int status = trial_run(&trial);

		experiment->failure = trial.failure;
		if (timed && trial.finished)
			side->samples[side->count++] = trial.sample;
		if (status || child_interruption())
			return status;
	}
	return 0;
}

/* Without the shim nothing records, so glibc mode stands in for the baseline. */
int experiment_profile(struct experiment *experiment, json_t *profiles)
{
	size_t total = experiment->side_count - experiment_has_mode(experiment, "glibc");
	int64_t start_ns = clock_now_ns();
	int status = 0;

	for (size_t i = 0; i < experiment->side_count && !status && !child_interruption(); i++) {
		struct recording recording;
		struct trial trial = {.experiment = experiment,
				      .mode = i == 0 ? "glibc" : experiment->sides[i].mode,
				      .recording = &recording};

		if (json_object_get(profiles, trial.mode))
			continue;
		show_progress(experiment, "profiling", json_object_size(profiles), total, start_ns);
		if (!recording_open(&recording))
			return EXIT_FAILURE;
		status = trial_run(&trial);
		recording_close(&recording);
		if (trial.finished)
			member_set(profiles, trial.mode, trial.profile);
		else
			json_decref(trial.profile);
		free(trial.failure);
	}
	return status;
}
