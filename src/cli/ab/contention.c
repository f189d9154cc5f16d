/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * contention.c - shows the profiles of an A/B document side by side, lock by lock.
 *
 * Addresses differ from run to run, so locks are matched by kind and label. Those that share both,
 * such as the heap locks first used at one place, are summed.
 */
#include "cli/ab/contention.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/ab/experiment.h"
#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"
#include "cli/profile/histogram.h"
#include "cli/profile/view.h"
#include "cli/view/chart.h"
#include "cli/view/table.h"

enum {
	MODES_MAX = SIDES_MAX - 1
};

struct sum {
	double acquisitions, contended, wait_ns, wait_max_ns;
	struct histogram histogram;
};

/* The locks of one kind and label. */
struct group {
	const json_t *first;
	double wait_ns; /* in all modes */
	struct sum sums[MODES_MAX];
};

struct groups {
	const char *modes[MODES_MAX];
	size_t mode_count;
	struct group *group;
	size_t count;
	json_t *index; /* from kind and label to a position in `group` */
};

/* Without `create`, returns NULL for a lock that has no group yet. */
static struct group *group_of(struct groups *groups, const json_t *lock, bool create)
{
	char *key = text_format("%s %s", member_text(lock, "kind"), profile_lock_label(lock));

	if (create && !json_object_get(groups->index, key)) {
		member_set(groups->index, key, json_integer((json_int_t)groups->count));
		groups->group = allocated(
			reallocarray(groups->group, groups->count + 1, sizeof(struct group)));
		groups->group[groups->count++] = (struct group){.first = lock};
	}

	const json_t *position = json_object_get(groups->index, key);

	free(key);
	return position && groups->group ? &groups->group[json_integer_value(position)] : NULL;
}

static void add_lock(struct group *group, size_t mode, const json_t *lock)
{
	struct sum *sum = &group->sums[mode];

	group->wait_ns += profile_lock_time(lock);
	sum->wait_ns += profile_lock_time(lock);
	sum->acquisitions += member_number(lock, "acquisitions");
	sum->contended += member_number(lock, "contended") + member_number(lock, "waiting");
	sum->wait_max_ns = fmax(sum->wait_max_ns, member_number(lock, "wait_max_ns"));
	histogram_add(&sum->histogram, lock);
}

/* A lock's own longest wait is of those that have ended. */
static void add_unended(struct groups *groups, size_t mode, const json_t *profile)
{
	const json_t *wait;
	size_t i;

	json_array_foreach(json_object_get(profile, "waiting"), i, wait) {
		struct group *group = group_of(
			groups, profile_member(profile, "locks", json_object_get(wait, "lock")),
			false);

		if (group)
			group->sums[mode].wait_max_ns =
				fmax(group->sums[mode].wait_max_ns, member_number(wait, "wait_ns"));
	}
}

static int by_wait(const void *one, const void *other)
{
	const struct group *a = one;
	const struct group *b = other;

	if (a->wait_ns != b->wait_ns)
		return a->wait_ns > b->wait_ns ? -1 : 1;
	return strcmp(profile_lock_label(a->first), profile_lock_label(b->first));
}

/* A lock gets a group if it was waited for in any mode, and then counts in every mode. */
static void gather(struct groups *groups, const json_t *profiles, enum lock_class list)
{
	const json_t *locks[MODES_MAX];
	const json_t *lock;
	size_t modes = groups->mode_count;
	size_t i;

	for (size_t mode = 0; mode < modes; mode++) {
		locks[mode] =
			json_object_get(json_object_get(profiles, groups->modes[mode]), "locks");
		json_array_foreach(locks[mode], i, lock)
			if (record_lock_class(lock) == list)
				group_of(groups, lock, true);
	}
	for (size_t mode = 0; mode < modes; mode++) {
		json_array_foreach(locks[mode], i, lock) {
			struct group *group = group_of(groups, lock, false);

			if (group)
				add_lock(group, mode, lock);
		}
		add_unended(groups, mode, json_object_get(profiles, groups->modes[mode]));
	}
	if (groups->group)
		qsort(groups->group, groups->count, sizeof(struct group), by_wait);
}

static void add_rows(struct table *table, const struct groups *groups, const struct group *group)
{
	for (size_t mode = 0; mode < groups->mode_count; mode++) {
		const struct sum *sum = &group->sums[mode];

		table_add(table, TONE_PLAIN, groups->modes[mode]);
		table_add(table, TONE_STRONG, units_time(sum->wait_ns).text);
		table_add(table, TONE_PLAIN, units_time(sum->wait_max_ns).text);
		table_add(table, TONE_PLAIN, units_count(sum->contended).text);
		table_add(table, TONE_PLAIN, units_count(sum->acquisitions).text);
		table_add(table, TONE_PLAIN, mode ? "" : member_text(group->first, "kind"));
		table_add(table, TONE_STRONG, mode ? "" : profile_lock_label(group->first));
	}
}

static void plot_groups(struct page *page, const struct groups *groups, size_t shown)
{
	for (size_t mode = 0; mode < groups->mode_count; mode++)
		chart_key(page, mode, groups->modes[mode]);
	chart_group_begin(page);
	for (size_t i = 0; i < shown; i++) {
		const struct group *group = &groups->group[i];
		struct histogram histograms[MODES_MAX];

		for (size_t mode = 0; mode < groups->mode_count; mode++)
			histograms[mode] = group->sums[mode].histogram;
		histogram_plot(page, profile_lock_label(group->first), histograms,
			       groups->mode_count);
	}
	chart_group_end(page);
}

static void show_groups(struct page *page, const struct groups *groups, enum lock_class list)
{
	size_t shown = groups->count < page->top ? groups->count : page->top;
	struct table table = {.columns = "tnnnntt"};

	page_heading(page, "%s, from one extra run in each mode", profile_class_title(list));
	table_titles(&table, "mode|waited|longest|contended|acquisitions|kind|name");
	for (size_t i = 0; i < shown; i++)
		add_rows(&table, groups, &groups->group[i]);
	table_finish(&table, page);
	profile_show_rest(page, groups->count);
	if (page->html && shown > 0)
		plot_groups(page, groups, shown);
}

/* In the order of the runs, which that of an object's keys need not be. */
static struct groups profiled_modes(const json_t *sides, const json_t *profiles)
{
	struct groups modes = {0};

	for (size_t i = 0; i < json_array_size(sides) && modes.mode_count < MODES_MAX; i++) {
		const char *mode = i == 0 ? "glibc" : member_text(json_array_get(sides, i), "mode");

		if (json_object_get(profiles, mode) && (i == 0 || strcmp(mode, "glibc") != 0))
			modes.modes[modes.mode_count++] = mode;
	}
	return modes;
}

void contention_show(struct page *page, const json_t *document)
{
	const json_t *profiles = json_object_get(document, "profiles");
	const struct groups modes = profiled_modes(json_object_get(document, "modes"), profiles);

	if (modes.mode_count == 0)
		return;
	for (enum lock_class list = LOCK_CONTENDED; list <= LOCK_IDLE; list++) {
		struct groups groups = modes;

		groups.index = allocated(json_object());
		gather(&groups, profiles, list);
		if (groups.count > 0 || list == LOCK_CONTENDED)
			show_groups(page, &groups, list);
		json_decref(groups.index);
		free(groups.group);
	}
	for (size_t mode = 0; mode < modes.mode_count; mode++)
		profile_show_caveats(page, json_object_get(profiles, modes.modes[mode]));
}
