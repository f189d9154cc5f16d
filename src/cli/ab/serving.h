/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * serving.h - the run of a server: start it, wait until it is ready, load it, stop it.
 */
#ifndef CLI_SERVING_H
#define CLI_SERVING_H

#include "cli/ab/trial.h"

/* Runs the load, which complaints call `subject`, as the trial's work. Returns as trial_run(). */
int serving_run(struct trial *trial, const char *subject);

#endif
