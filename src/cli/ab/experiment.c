/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * experiment.c - runs the rounds of a comparison.
 */
#include "cli/ab/experiment.h"

#include <stdlib.h>

#include "cli/ab/estimate.h"
#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/progress.h"
#include "cli/base/text.h"

int experiment_run(struct experiment *experiment)
{
	size_t sides = experiment->side_count;
	size_t untimed = experiment->warmup * sides;
	size_t total = untimed + experiment->runs * sides;
	int64_t start_ns = child_clock_ns();

	for (size_t i = 0; i < sides; i++)
		experiment->sides[i].samples =
			allocated(calloc(experiment->runs, sizeof(struct sample)));

	for (size_t done = 0; done < total; done++) {
		bool timed = done >= untimed;
		size_t run = timed ? done - untimed : done;
		struct side *side =
			&experiment->sides[estimate_order(run / sides, run % sides, sides)];
		struct sample sample = {.sequence = run + 1};

		progress_show(timed ? "measuring" : "warming up", done, total,
			      child_clock_ns() - start_ns);

		int status = experiment_trial(experiment, side->mode, NULL, &sample);

		if (status)
			experiment->failure = text_format("%s", latest_complaint());
		if (status || child_interruption())
			return status;
		if (timed)
			side->samples[side->count++] = sample;
	}
	return 0;
}
