/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * folded.c - a profile's stacks as flamegraph.pl takes them: root first, joined by semicolons.
 */
#include "cli/profile/folded.h"

#include <stdlib.h>
#include <string.h>

#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"
#include "cli/profile/view.h"

static void append_frame(char **line, const char *name)
{
	char *text = text_printable(name);

	for (char *at = text; (at = strchr(at, ';'));)
		*at = ',';
	text_append(line, "%s%s", *line ? ";" : "", text);
	free(text);
}

/* A site that was saved without `frames` is its own stack. */
static void add(json_t *stacks, const json_t *profile, const json_t *lock, const json_t *site,
		const json_t *frames, double wait_ns)
{
	char *leaf = text_format("[%s %s]", member_text(lock, "kind"), profile_lock_label(lock));
	char *line = NULL;

	for (size_t i = json_array_size(frames); i-- > 0;)
		append_frame(&line, profile_frame_name(profile_frame(profile, frames, i)));
	if (!line)
		append_frame(&line, profile_frame_name(site));
	append_frame(&line, leaf);
	if (wait_ns >= 1)
		json_object_set_new(stacks, line, json_real(member_number(stacks, line) + wait_ns));
	free(line);
	free(leaf);
}

static void add_lock(json_t *stacks, const json_t *profile, const json_t *lock, const char *role)
{
	const json_t *site;
	const json_t *stack;
	size_t i;
	size_t j;

	json_array_foreach(json_object_get(lock, role), i, site) {
		json_array_foreach(json_object_get(site, "stacks"), j, stack)
			add(stacks, profile, lock, site, json_object_get(stack, "frames"),
			    member_number(stack, "wait_ns"));
		if (j == 0)
			add(stacks, profile, lock, site, NULL, member_number(site, "wait_ns"));
	}
}

/* A wait in progress may have begun before a window, and counts only from its start. */
static void add_waiting(json_t *stacks, const json_t *profile)
{
	const json_t *wait;
	size_t i;

	json_array_foreach(json_object_get(profile, "waiting"), i, wait) {
		const json_t *lock =
			profile_member(profile, "locks", json_object_get(wait, "lock"));
		const json_t *site = json_object_get(wait, "site");
		double wait_ns = member_number(wait, "wait_ns");
		double elapsed_ns = member_number(profile, "elapsed_ns");

		if (record_lock_class(lock) == LOCK_CONTENDED)
			add(stacks, profile, lock, site, json_object_get(site, "frames"),
			    wait_ns < elapsed_ns ? wait_ns : elapsed_ns);
	}
}

static int by_text(const void *one, const void *other)
{
	return strcmp(*(const char *const *)one, *(const char *const *)other);
}

static json_t *sorted(json_t *stacks)
{
	const char **keys = allocated(calloc(json_object_size(stacks) + 1, sizeof(*keys)));
	json_t *result = json_object();
	size_t count = 0;
	const char *key;
	json_t *value;

	json_object_foreach(stacks, key, value)
		keys[count++] = key;
	qsort(keys, count, sizeof(*keys), by_text);
	for (size_t i = 0; i < count; i++)
		json_object_set(result, keys[i], json_object_get(stacks, keys[i]));
	free(keys);
	json_decref(stacks);
	return result;
}

json_t *folded_stacks(const json_t *profile, const char *role)
{
	json_t *stacks = json_object();
	const json_t *lock;
	size_t i;

	json_array_foreach(json_object_get(profile, "locks"), i, lock)
		if (record_lock_class(lock) == LOCK_CONTENDED)
			add_lock(stacks, profile, lock, role);
	if (strcmp(role, "sites") == 0)
		add_waiting(stacks, profile);
	return sorted(stacks);
}

void folded_write(FILE *out, const json_t *profile)
{
	json_t *stacks = folded_stacks(profile, "sites");
	const char *line;
	const json_t *weight;

	json_object_foreach(stacks, line, weight)
		fprintf(out, "%s %.0f\n", line, json_real_value(weight));
	json_decref(stacks);
}
