/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * rows.c - groups a record's lock entries into the rows of a profile, and labels them.
 *
 * First the entries of one variable, or of one stack, make a family, which is judged as a whole.
 * Then families make one row if they were made at one site and first used at one site, however they
 * were reached. The first alone would join all the locks of a wrapper that is not known for one.
 */
#include "cli/record/rows.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/base/text.h"
#include "cli/record/values.h"

enum {
	MOST_NAMESAKES = 64
};

struct family {
	const struct stats_lock *first;
	uint32_t first_use;
	uint64_t instances;
	uint64_t returned, kept, outside;
	bool signaled;
	struct record_row *row;
};

/* Numbers keys in the order of their first appearance. Frees `key`. */
static size_t position_of(json_t *index, char *key)
{
	if (!json_object_get(index, key))
		record_add(index, key, json_object_size(index));

	size_t position = record_get(index, key);
	free(key);
	return position;
}

static bool has_waits(const struct record_file *file, uint32_t number)
{
	const struct stats_lock *entry = record_file_at(file, STATS_LOCKS, number);

	for (uint32_t i = 1; entry->waits == 0 && i < file->sizes[STATS_THREADS]; i++) {
		const struct stats_thread *thread = record_file_at(file, STATS_THREADS, i);

		if (thread->wait.address != 0 && thread->wait.lock == number)
			return true;
	}
	return entry->waits != 0;
}

/* Python makes its locks and the semaphores of its conditions with one stack. */
static char *family_key(const struct record_file *file, uint32_t number)
{
	const struct stats_lock *entry = record_file_at(file, STATS_LOCKS, number);
	const struct stats_origin *origin = &entry->origin;

	if (file->header.version == 1)
		return text_format("%" PRIu32, number);
	if (origin->variable != 0)
		return text_format("%d at %" PRIx64, origin->kind, origin->variable);
	return text_format("%d by %" PRIu32 " %d %d", origin->kind, origin->stack,
			   origin->flags & STATS_BY_INIT,
			   entry->kind == STATS_SEM && !(origin->flags & STATS_SIGNALED) &&
				   has_waits(file, number));
}

static void join(struct family *family, const struct record_file *file, uint32_t number)
{
	const struct stats_lock *entry = record_file_at(file, STATS_LOCKS, number);

	if (!family->first)
		family->first = entry;
	if (family->first_use == 0)
		family->first_use = entry->first_use;
	family->instances = entry->origin.variable ? 1 : family->instances + entry->instances;
	family->returned += entry->turns_returned;
	family->kept += entry->turns_kept;
	family->outside += entry->outside_signals;
	family->signaled |= entry->origin.flags & STATS_SIGNALED;
}

/* src/stats/turns.h says what the evidence is. */
static const char *use_of(const struct family *family)
{
	const struct stats_lock *first = family->first;
	uint64_t returned = family->returned;

	if (stats_kind_is_lock(first->kind))
		return "lock";
	if (first->kind == STATS_BARRIER)
		return "barrier";
	/* One for each thread or task, taken at its start and then by its joiner, is a latch. */
	if (first->kind == STATS_SEM && !family->signaled && returned > 0)
		return first->place != 0 || returned > 2 * family->instances + 1 ? "lock"
										 : "unknown";
	if (returned >= 4 && family->kept <= returned / 8 && family->outside <= returned / 4)
		return "lock";
	return family->outside > 0 && returned <= (family->kept + family->outside) / 8 ? "signal"
										       : "unknown";
}

static json_t *origin_of(const struct record_places *places, const struct stats_lock *entry)
{
	return record_stack_at(places, places->file->header.version == 1 ? entry->first_use
									 : entry->origin.stack);
}

static const char *site_text(const struct record_places *places, const json_t *stack)
{
	const json_t *frame = json_array_get(stack, record_site_position(places, stack));

	return frame ? record_frame_text(frame) : "unknown";
}

/* Static locks are one row only if they are in one variable, and were made by one loop. */
static char *row_key(const struct record_places *places, const struct family *family,
		     const char *use)
{
	const struct stats_lock *first = family->first;

	if (places->file->header.version == 1)
		return text_format("%p", (const void *)family);
	if (first->place == 0)
		return text_format("%d %s %s\n%s", first->origin.kind, use,
				   site_text(places, origin_of(places, first)),
				   site_text(places, record_stack_at(places, family->first_use)));

	json_t *variable = record_variable_at(places, first->place, false);
	char *key = text_format("%d %s %" PRIu32 " in %s", first->origin.kind, use,
				first->origin.stack, variable ? json_string_value(variable) : "");

	json_decref(variable);
	return key;
}

static void add_family(struct record_rows *rows, json_t *index, struct family *family)
{
	const char *use = use_of(family);
	struct record_row *row =
		&rows->rows[position_of(index, row_key(rows->places, family, use))];

	if (!row->first)
		*row = (struct record_row){.first = family->first, .use = use};
	if (row->first_use == 0)
		row->first_use = family->first_use;
	row->instances += family->instances;
	family->row = row;
	rows->count = json_object_size(index);
}

static void group(struct record_rows *rows)
{
	const struct record_file *file = rows->places->file;
	uint32_t size = file->sizes[STATS_LOCKS];
	struct family *families = allocated(calloc(size + 1, sizeof(*families)));
	struct family **family_of = allocated(calloc(size + 1, sizeof(struct family *)));
	json_t *index = json_object();

	for (uint32_t number = 1; number < size; number++) {
		const struct stats_lock *entry = record_file_at(file, STATS_LOCKS, number);

		if (entry->kind != 0) {
			family_of[number] = &families[position_of(index, family_key(file, number))];
			join(family_of[number], file, number);
		}
	}
	json_object_clear(index);
	for (struct family *family = families; family->first; family++)
		add_family(rows, index, family);
	for (uint32_t number = 1; number < size; number++) {
		struct record_row *row = family_of[number] ? family_of[number]->row : NULL;

		if (row) {
			rows->entries[number] =
				(struct record_entry){.row = row, .next = row->members};
			row->members = number;
		}
	}
	json_decref(index);
	free(family_of);
	free(families);
}

static void sort_sites(struct record_rows *rows)
{
	const struct record_file *file = rows->places->file;

	for (uint32_t number = 1; number < file->sizes[STATS_SITES]; number++) {
		const struct stats_site *site = record_file_at(file, STATS_SITES, number);

		if (!record_row_of(rows, site->lock))
			continue;

		struct record_entry *entry = &rows->entries[site->lock];
		entry->sites = allocated(reallocarray(entry->sites, entry->site_count + 1,
						      sizeof(const struct stats_site *)));
		entry->sites[entry->site_count++] = site;
	}
}

/* The first frame of `stack`, beyond its site, that `other` does not have. */
static size_t parting(const struct record_places *places, const json_t *stack, const json_t *other)
{
	size_t at = record_site_position(places, stack);

	for (size_t theirs = record_site_position(places, other); at < json_array_size(stack); at++)
		if (strcmp(record_frame_text(json_array_get(stack, at)),
			   record_frame_text(json_array_get(other, theirs++))) != 0)
			break;
	while (record_frame_is_wrapper(places, json_array_get(stack, at)))
		at++;
	return at;
}

/* Adds to a label the caller that tells it from its namesakes, which are positions of rows. */
static void distinguish(struct record_rows *rows, struct record_row *row, const json_t *namesakes)
{
	const json_t *stack = origin_of(rows->places, row->first);
	size_t farthest = 0;

	for (size_t i = 0; i < json_array_size(namesakes) && i < MOST_NAMESAKES; i++) {
		const struct record_row *other =
			&rows->rows[json_integer_value(json_array_get(namesakes, i))];
		size_t at = parting(rows->places, stack, origin_of(rows->places, other->first));

		if (at > farthest && at < json_array_size(stack))
			farthest = at;
	}
	if (farthest > 0) {
		json_t *plain = row->label;

		row->label = record_format("%s from %s", json_string_value(plain),
					   record_frame_text(json_array_get(stack, farthest)));
		json_decref(plain);
	}
}

static void label(struct record_rows *rows)
{
	const struct record_places *places = rows->places;
	json_t *by_label = json_object();
	json_t *namesakes;
	const char *key;

	for (size_t i = 0; i < rows->count; i++) {
		struct record_row *row = &rows->rows[i];

		row->label = record_variable_at(places, row->first->place, row->instances <= 1);
		if (row->label)
			continue;
		row->label = json_string(site_text(places, origin_of(places, row->first)));
		if (row->first_use == 0)
			continue;

		char *name = text_format("%d %s", row->first->kind, json_string_value(row->label));
		if (!json_object_get(by_label, name))
			json_object_set_new(by_label, name, json_array());
		json_array_append_new(json_object_get(by_label, name), json_integer((json_int_t)i));
		free(name);
	}
	json_object_foreach(by_label, key, namesakes)
		for (size_t i = 0; i < json_array_size(namesakes); i++)
			distinguish(rows,
				    &rows->rows[json_integer_value(json_array_get(namesakes, i))],
				    namesakes);
	json_decref(by_label);
}

struct record_rows record_rows_of(const struct record_places *places)
{
	size_t size = (size_t)places->file->sizes[STATS_LOCKS] + 1;
	struct record_rows rows = {
		.places = places,
		.rows = allocated(calloc(size, sizeof(*rows.rows))),
		.entries = allocated(calloc(size, sizeof(*rows.entries))),
	};

	group(&rows);
	sort_sites(&rows);
	label(&rows);
	return rows;
}

void record_rows_free(struct record_rows *rows)
{
	for (size_t i = 0; i < rows->count; i++) {
		json_decref(rows->rows[i].label);
		json_decref(rows->rows[i].lock);
	}
	for (uint32_t i = 0; i < rows->places->file->sizes[STATS_LOCKS]; i++)
		free(rows->entries[i].sites);
	free(rows->entries);
	free(rows->rows);
}

struct record_row *record_row_of(const struct record_rows *rows, uint32_t number)
{
	return number < rows->places->file->sizes[STATS_LOCKS] ? rows->entries[number].row : NULL;
}
