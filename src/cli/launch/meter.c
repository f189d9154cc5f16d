/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * meter.c - what a running server's processes use between two moments.
 *
 * The CPU time of a process that ends passes to the one that reaps it, so the sum over the tree and
 * its reaper only grows.
 */
#include "cli/launch/meter.h"

#include <dirent.h>
#include <string.h>

#include "cli/base/clock.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"

/* A high-water mark from before the start, which says nothing of the time since. */
struct old_peak {
	pid_t pid;
	long kib;
};

struct status {
	long resident_kib, peak_kib, voluntary, involuntary;
};

static struct status read_status(pid_t pid, const char *name)
{
	struct status status = {0};
	const struct {
		const char *key;
		long *value;
	} fields[] = {
		{"VmRSS:", &status.resident_kib},
		{"VmHWM:", &status.peak_kib},
		{"voluntary_ctxt_switches:", &status.voluntary},
		{"nonvoluntary_ctxt_switches:", &status.involuntary},
	};
	FILE *file = process_open(pid, name, "re");
	char line[256];

	while (file && fgets(line, sizeof(line), file))
		for (size_t i = 0; i < sizeof(fields) / sizeof(*fields); i++)
			if (text_starts_with(line, fields[i].key))
				*fields[i].value = strtol(line + strlen(fields[i].key), NULL, 10);
	if (file)
		fclose(file);
	return status;
}

static void add_switches(struct totals *totals, pid_t pid)
{
	char *path = text_format("/proc/%d/task", pid);
	DIR *threads = opendir(path);

	free(path);
	if (!threads)
		return;
	for (const struct dirent *entry; (entry = readdir(threads));) {
		if (entry->d_name[0] == '.')
			continue;
		path = text_format("task/%s/status", entry->d_name);

		struct status status = read_status(pid, path);

		totals->voluntary += status.voluntary;
		totals->involuntary += status.involuntary;
		free(path);
	}
	closedir(threads);
}

static void add_reaped(struct totals *totals, const struct process *process)
{
	totals->cpu_ns += process->reaped_user_ns + process->reaped_system_ns;
	totals->user_ns += process->reaped_user_ns;
	totals->system_ns += process->reaped_system_ns;
}

/* Parents come first in the tree, so a child that is reaped meanwhile is not counted twice. */
static struct totals sum_cpu(pid_t reaper, const struct processes *tree)
{
	struct totals totals = {0};
	struct process process;

	if (process_read(reaper, &process))
		add_reaped(&totals, &process);
	for (size_t i = 0; i < tree->count; i++) {
		if (!process_read(tree->at[i].pid, &process))
			continue;
		add_reaped(&totals, &process);
		totals.cpu_ns += process_cpu_ns(process.pid);
		totals.user_ns += process.user_ns;
		totals.system_ns += process.system_ns;
	}
	return totals;
}

/* Not allowed for a process that has changed its user; the old mark then stays. */
static void reset_peak(pid_t pid)
{
	FILE *file = process_open(pid, "clear_refs", "we");

	if (file) {
		fputs("5", file);
		fclose(file);
	}
}

void meter_start(struct meter *meter, pid_t reaper, const struct processes *tree)
{
	*meter = (struct meter){
		.reaper = reaper,
		.start = sum_cpu(reaper, tree),
		.old_peaks = allocated(calloc(tree->count + 1, sizeof(struct old_peak))),
		.count = tree->count,
	};
	for (size_t i = 0; i < tree->count; i++) {
		pid_t pid = tree->at[i].pid;

		add_switches(&meter->start, pid);
		reset_peak(pid);
		meter->old_peaks[i] = (struct old_peak){pid, read_status(pid, "status").peak_kib};
	}
	meter_sample(meter, tree);
}

void meter_sample(struct meter *meter, const struct processes *tree)
{
	for (size_t i = 0; i < tree->count; i++) {
		struct status status = read_status(tree->at[i].pid, "status");
		long kib = status.peak_kib;

		for (size_t old = 0; old < meter->count; old++)
			if (meter->old_peaks[old].pid == tree->at[i].pid &&
			    meter->old_peaks[old].kib >= status.peak_kib)
				kib = status.resident_kib;
		if (kib > meter->peak_kib)
			meter->peak_kib = kib;
	}
}

void meter_stop(struct meter *meter, const struct processes *tree)
{
	meter->end = sum_cpu(meter->reaper, tree);
	meter_sample(meter, tree);
	free(meter->old_peaks);
	meter->old_peaks = NULL;
	meter->count = 0;
}

static int64_t gain(int64_t before, int64_t after)
{
	return after > before ? after - before : 0;
}

static struct timeval timeval_of(int64_t nanoseconds)
{
	return (struct timeval){nanoseconds / SECOND_NS, nanoseconds % SECOND_NS / 1000};
}

struct rusage meter_usage(const struct meter *meter, const struct rusage *lifetime)
{
	int64_t cpu_ns = gain(meter->start.cpu_ns, meter->end.cpu_ns);
	double user = (double)gain(meter->start.user_ns, meter->end.user_ns);
	double system = (double)gain(meter->start.system_ns, meter->end.system_ns);
	int64_t system_ns = system > 0 ? (int64_t)((double)cpu_ns * (system / (user + system))) : 0;

	return (struct rusage){
		.ru_utime = timeval_of(cpu_ns - system_ns),
		.ru_stime = timeval_of(system_ns),
		.ru_maxrss = meter->peak_kib,
		.ru_nvcsw = gain(meter->start.voluntary, lifetime->ru_nvcsw),
		.ru_nivcsw = gain(meter->start.involuntary, lifetime->ru_nivcsw),
	};
}
