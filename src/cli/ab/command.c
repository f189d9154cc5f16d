/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * command.c - aqsshim ab: the order of its steps.
 */
#include <stdlib.h>

#include "cli/ab/comparison.h"
#include "cli/ab/request.h"
#include "cli/ab/view.h"
#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/message.h"
#include "cli/base/progress.h"
#include "cli/commands.h"
#include "cli/launch/descendants.h"

static bool has_samples(const struct experiment *experiment)
{
	for (size_t i = 0; i < experiment->side_count; i++)
		if (experiment->sides[i].count > 0)
			return true;
	return false;
}

static int compare(struct request *request)
{
	struct experiment *experiment = &request->experiment;
	json_t *profiles = NULL;
	int status = experiment_run(experiment);
	bool interrupted = child_interruption();

	/* The timed runs stand even if a profile fails. */
	if (request->profile && !status) {
		profiles = allocated(json_object());
		status = experiment_profile(experiment, profiles);
	}
	progress_clear();
	if (experiment->load) /* what --prepare and --cleanup started */
		descendants_end(DESCENDANTS_GRACE_NS);
	/* With nothing to save, an earlier file is worth more than a new one. */
	if (!experiment->failure || has_samples(experiment)) {
		json_t *document = comparison_document(experiment, interrupted);

		if (profiles)
			member_set(document, "profiles", json_incref(profiles));
		if (!output_write(&request->output, &COMPARISON_VIEW, document, stdout))
			status = EXIT_FAILURE;
		json_decref(document);
	}
	json_decref(profiles);
	return child_interruption() ? EXIT_SIGNAL_BASE + child_interruption() : status;
}

int ab_command(int argc, char **argv)
{
	struct request request;
	struct experiment *experiment = &request.experiment;
	int status = EXIT_FAILURE;

	request_parse(&request, argc, argv);
	if (output_check(&request.output) && shim_open(&experiment->shim, experiment->command[0])) {
		if (experiment->shim.warning)
			json_array_append_new(experiment->warnings,
					      document_string(experiment->shim.warning));
		child_setup();
		status = compare(&request);
	}
	request_free(&request);
	return status;
}
