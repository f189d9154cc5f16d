/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * request.h - the options of aqsshim ab.
 */
#ifndef CLI_REQUEST_H
#define CLI_REQUEST_H

#include "cli/ab/experiment.h"
#include "cli/view/output.h"

struct request {
	struct experiment experiment;
	struct output output;
	bool profile;
};

/* Bad usage exits. */
void request_parse(struct request *request, int argc, char **argv);
void request_free(struct request *request);

#endif
