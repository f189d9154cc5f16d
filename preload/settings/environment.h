/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* environment.h - reads variables and complains about them, at any point in a process's life. */
#ifndef AQS_PRELOAD_ENVIRONMENT_H
#define AQS_PRELOAD_ENVIRONMENT_H

#pragma GCC visibility push(hidden)

/* NULL if the variable is not set, or the process is setuid or the like. */
const char *environment_get(const char *name);

/* Writes one line to stderr: aqsshim: NAME="VALUE": PROBLEM */
void environment_complain(const char *name, const char *value, const char *problem);

#pragma GCC visibility pop

#endif
