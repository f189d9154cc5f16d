/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* report.h - says what went wrong, and during a replay, what every step does. */
#ifndef MODEL_REPORT_H
#define MODEL_REPORT_H

#include <stdbool.h>

extern bool report_tracing;

/* Names what is running, for model_fail(). */
void report_begin(const char *scenario, const char *mode);

/* Turns a crash of the code under test into a report. */
void report_crashes(void);

void report_step(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define TRACE(...) (report_tracing ? report_step(__VA_ARGS__) : (void)0)

#endif
