/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * meter.h - what a running server's processes use between two moments.
 */
#ifndef CLI_METER_H
#define CLI_METER_H

#include <sys/resource.h>

#include "cli/launch/processes.h"

struct totals {
	int64_t cpu_ns;
	int64_t user_ns, system_ns; /* in whole clock ticks, so good only for their proportion */
	long voluntary, involuntary;
};

struct meter {
	pid_t reaper;
	struct totals start, end;
	struct old_peak *old_peaks;
	size_t count;
	long peak_kib;
};

/* `tree` is what is below `reaper` now. Take it anew for each call. */
void meter_start(struct meter *meter, pid_t reaper, const struct processes *tree);

/* Catches the memory of the processes that will be gone by the end. */
void meter_sample(struct meter *meter, const struct processes *tree);

void meter_stop(struct meter *meter, const struct processes *tree);

/*
 * `lifetime` is what the processes used until they had all ended. Only there does the kernel tell
 * the context switches of threads that have gone, so those of the shutdown are included.
 */
struct rusage meter_usage(const struct meter *meter, const struct rusage *lifetime);

#endif
