/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * reach.c - finds out whether the shim is in the processes that do a command's work.
 *
 * A process without the shim cannot report that, so we look from outside, at its memory map. What
 * cannot be seen, because it ends between two looks or its map is closed to us, is not counted.
 */
#include "cli/launch/reach.h"

#include <string.h>

#include "cli/base/clock.h"
#include "cli/base/memory.h"
#include "cli/base/options.h"
#include "cli/base/text.h"
#include "cli/launch/descendants.h"
#include "cli/launch/library.h"

enum {
	/* What a wrapper script may use without being taken for the worker. */
	WRAPPER_CPU_NS = 30 * MILLISECOND_NS,
	SIGHTINGS_MAX = 4096
};

enum presence {
	UNSEEN,
	LOADING,
	PRESENT,
	ABSENT
};

/* One process, as the last program that it was seen to run. */
struct sighting {
	struct process process;
	enum presence presence;
	const char *mode; /* that its environment asks for, or NULL if that cannot be told */
	bool settled;     /* its map has told */
	bool threaded;
	int64_t cpu_ns, cpu_before_ns;
};

/* The loader maps preloaded libraries before libc. A map that lacks the stack was cut short. */
static enum presence read_presence(pid_t pid)
{
	FILE *maps = process_open(pid, "maps", "re");
	bool shim = false, loader = false, libc = false, whole = false;
	char *line = NULL;
	size_t size = 0;

	if (!maps)
		return UNSEEN;
	while (!shim && getline(&line, &size, maps) > 0) {
		const char *name = basename(line);

		shim = text_starts_with(name, LIBRARY_NAME);
		loader |= text_starts_with(name, "ld-linux");
		libc |= text_starts_with(name, "libc.so");
		whole |= strstr(line, "[stack]") != NULL;
	}
	free(line);
	fclose(maps);
	if (shim)
		return PRESENT;
	if (!whole)
		return UNSEEN;
	return libc || !loader ? ABSENT : LOADING;
}

/* Servers write their title over the environment, so it counts only if LD_PRELOAD is still there.
 */
static const char *read_mode(pid_t pid)
{
	FILE *environment = process_open(pid, "environ", "re");
	const char *mode = NULL;
	bool intact = false;
	char *entry = NULL;
	size_t size = 0;

	if (!environment)
		return NULL;
	while (getdelim(&entry, &size, '\0', environment) > 0) {
		intact |= text_starts_with(entry, "LD_PRELOAD=") && strstr(entry, LIBRARY_NAME);
		if (text_starts_with(entry, "AQSSHIM_MODE="))
			mode = options_choice(strchr(entry, '=') + 1, OPTIONS_MODES);
	}
	free(entry);
	fclose(environment);
	if (!intact)
		return NULL;
	return mode ? mode : "fast";
}

static bool same_program(const struct process *one, const struct process *other)
{
	return one->image == other->image && strcmp(one->name, other->name) == 0;
}

static struct sighting *sighting_of(struct reach *reach, const struct process *process)
{
	for (size_t i = reach->count; i-- > 0;)
		if (reach->sightings[i].process.pid == process->pid &&
		    reach->sightings[i].process.started == process->started)
			return &reach->sightings[i];
	if (reach->count == SIGHTINGS_MAX)
		return NULL;
	reach->sightings = allocated(
		reallocarray(reach->sightings, reach->count + 1, sizeof(*reach->sightings)));
	reach->sightings[reach->count] = (struct sighting){.process = *process};
	return &reach->sightings[reach->count++];
}

/* Reading a map holds up the process, so each program is examined once. */
static void examine(struct sighting *sighting, const struct process *process)
{
	if (!process->image || (sighting->settled && same_program(&sighting->process, process)))
		return;

	enum presence presence = read_presence(process->pid);
	const char *mode =
		presence == PRESENT || presence == LOADING ? read_mode(process->pid) : NULL;
	struct process afterwards;

	if (presence == UNSEEN || !process_read(process->pid, &afterwards) ||
	    !same_program(process, &afterwards))
		return;
	/* A brief program spends most of its life loading. Its environment tells what it will get.
	 */
	sighting->settled = presence != LOADING;
	if (presence == LOADING)
		presence = mode ? PRESENT : ABSENT;
	sighting->process = *process;
	sighting->presence = presence;
	sighting->mode = mode;
}

void reach_note(struct reach *reach, const struct processes *processes)
{
	for (size_t i = 0; i < processes->count; i++) {
		const struct process *process = &processes->at[i];
		struct sighting *sighting = sighting_of(reach, process);
		int64_t cpu_ns = process_cpu_ns(process->pid);

		if (!sighting)
			continue;
		examine(sighting, process);
		sighting->threaded |= process->threads > 1;
		if (cpu_ns > sighting->cpu_ns)
			sighting->cpu_ns = cpu_ns;
	}
}

bool reach_look(void *reach)
{
	struct processes processes = descendants_list();

	reach_note(reach, &processes);
	free(processes.at);
	return true;
}

void reach_restart(struct reach *reach)
{
	for (size_t i = 0; i < reach->count; i++)
		reach->sightings[i].cpu_before_ns = reach->sightings[i].cpu_ns;
}

static int64_t work_ns(const struct sighting *sighting)
{
	return sighting->cpu_ns - sighting->cpu_before_ns;
}

static bool is_busier(const struct sighting *one, const struct sighting *other)
{
	return !other || work_ns(one) > work_ns(other);
}

/*
 * The busiest process that is not as expected, if those like it did the work: they used more CPU
 * time than the rest, or they alone have threads.
 */
static const struct sighting *stray_worker(const struct reach *reach, enum presence presence,
					   const char *mode)
{
	const struct sighting *busiest = NULL;
	const struct sighting *threaded = NULL;
	bool others_threaded = false;
	int64_t lead_ns = 0;

	for (size_t i = 0; i < reach->count; i++) {
		const struct sighting *sighting = &reach->sightings[i];
		bool other_mode = mode && sighting->mode && strcmp(mode, sighting->mode) != 0;

		if (sighting->presence == UNSEEN)
			continue;
		if (sighting->presence != presence || other_mode) {
			lead_ns += work_ns(sighting);
			if (is_busier(sighting, busiest))
				busiest = sighting;
			if (sighting->threaded && is_busier(sighting, threaded))
				threaded = sighting;
		} else if (sighting->threaded) {
			others_threaded = true;
			lead_ns -= work_ns(sighting);
		} else if (work_ns(sighting) > WRAPPER_CPU_NS) {
			lead_ns -= work_ns(sighting) - WRAPPER_CPU_NS;
		}
	}
	if (threaded && !others_threaded)
		return threaded;
	return lead_ns > 0 || (lead_ns == 0 && !others_threaded) ? busiest : NULL;
}

/* The program that env(1) is told to run without the shim, however brief it is. Or NULL. */
static const char *program_behind_env(char *const *word)
{
	bool dropped = false;

	if (strcmp(basename(*word), "env") != 0)
		return NULL;
	for (word++; *word && (**word == '-' || strchr(*word, '=')); word++) {
		if (strcmp(*word, "-u") == 0 && word[1])
			dropped |= strcmp(*++word, "LD_PRELOAD") == 0;
		else if (text_starts_with(*word, "LD_PRELOAD="))
			dropped = !strstr(*word, LIBRARY_NAME);
		else if (options_choice(*word,
					(const char *const[]){"-", "-i", "--ignore-environment",
							      "--unset=LD_PRELOAD", NULL}))
			dropped = true;
		else if (**word == '-' && strcmp(*word, "--") != 0)
			return NULL;
	}
	return dropped ? *word : NULL;
}

static bool was_seen_with_shim(const struct reach *reach)
{
	for (size_t i = 0; i < reach->count; i++)
		if (reach->sightings[i].presence == PRESENT &&
		    strcmp(reach->sightings[i].process.name, "env") != 0)
			return true;
	return false;
}

char *reach_warning(const struct reach *reach, char *const *command, const char *mode)
{
	const struct sighting *stray = stray_worker(reach, PRESENT, mode);
	const char *name = stray ? stray->process.name : NULL;

	if (stray && stray->presence == PRESENT)
		return text_format("%s, which did the work, ran in %s mode instead of %s: "
				   "something on the way changed AQSSHIM_MODE",
				   name, stray->mode, mode);
	if (!name && !was_seen_with_shim(reach))
		name = program_behind_env(command);
	if (!name)
		return NULL;
	return text_format("the shim did not reach %s, which did the work: something on the way "
			   "dropped LD_PRELOAD, as env -i and sudo do, or it is linked statically",
			   name);
}

char *reach_baseline_warning(const struct reach *reach)
{
	const struct sighting *stray = stray_worker(reach, ABSENT, NULL);

	if (!stray)
		return NULL;
	return text_format("%s had the shim in the runs that were to be without it: the command "
			   "or /etc/ld.so.preload loads it",
			   stray->process.name);
}

void reach_free(struct reach *reach)
{
	free(reach->sightings);
	*reach = (struct reach){0};
}
