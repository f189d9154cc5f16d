/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * waiting.c - the "waiting" of a profile document: the waits that have not ended.
 */
#include "cli/record/waiting.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/base/memory.h"
#include "cli/record/holders.h"
#include "cli/record/span.h"
#include "cli/record/values.h"

struct scene {
	struct record_rows *rows;
	const struct record_places *places;
	const struct stats_thread *threads;
	uint32_t size;
	struct record_span span;
};

/* A thread that stands in a waiter's way. */
struct blocker {
	const struct stats_thread *thread;
	uint32_t held; /* a position in its list */
};

static bool is_waiting(const struct scene *scene, const struct stats_thread *thread)
{
	const struct record_file *file = scene->places->file;

	/* A process that ended before a window has no part in it. */
	if (!file->running && file->before.until_ns >= scene->span.until_ns)
		return false;
	return thread->state == STATS_THREAD_RUNNING && thread->wait.address != 0 &&
	       record_row_of(scene->rows, thread->wait.lock);
}

static json_t *site_with_stack(const struct scene *scene, json_t *stack)
{
	json_t *site = record_site_of(scene->places, stack, true);

	record_export_stack(scene->places, site, stack);
	json_decref(stack);
	return site;
}

static json_t *site_of_wait(const struct scene *scene, const struct stats_waiting *wait)
{
	return site_with_stack(
		scene, wait->stack != 0 ? json_incref(record_stack_at(scene->places, wait->stack))
					: record_stack_of_calls(scene->places, wait->calls));
}

static json_t *side_of(uint32_t kind, bool shared)
{
	const char *side = record_side(kind, shared);

	return side ? json_string(side) : json_null();
}

static size_t find_holders(const struct scene *scene, uint64_t address,
			   enum stats_thread_state state, struct blocker *found)
{
	size_t count = 0;

	for (uint32_t i = 1; i < scene->size; i++) {
		const struct stats_thread *thread = &scene->threads[i];

		for (uint32_t j = 0; thread->state == state && j < record_depth_of(thread); j++) {
			if (stats_held_address(thread->held[j].lock) == address) {
				found[count++] = (struct blocker){thread, j};
				break;
			}
		}
	}
	return count;
}

/* A lock that was freed while held stays in a list. If a mutex named its holder, that settles it.
 */
static size_t holders_of(const struct scene *scene, const struct stats_waiting *wait,
			 struct blocker *found)
{
	uint64_t address = wait->guard != 0 ? wait->guard : wait->address;
	size_t count = find_holders(scene, address, STATS_THREAD_RUNNING, found);

	if (count == 0)
		count = find_holders(scene, address, STATS_THREAD_ENDED_HOLDING, found);
	for (size_t i = 0; i < count; i++) {
		if (found[i].thread->tid == wait->owner) {
			found[0] = found[i];
			return 1;
		}
	}
	return count;
}

static json_t *blocker_of(uint32_t tid, const char *relation, json_t *side, json_t *site)
{
	return json_pack("{sI ss so so}", "thread", (json_int_t)tid, "relation", relation, "side",
			 side, "site", site);
}

/* A reader that only readers are in the way of is queued behind a writer. */
static void add_writers(const struct scene *scene, const struct stats_waiting *wait, json_t *list)
{
	for (uint32_t i = 1; i < scene->size; i++) {
		const struct stats_thread *thread = &scene->threads[i];

		if (is_waiting(scene, thread) && thread->wait.address == wait->address &&
		    !(thread->wait.flags & STATS_WAIT_SHARED) &&
		    thread->wait.since_ns <= wait->since_ns)
			json_array_append_new(list, blocker_of(thread->tid, "ahead",
							       side_of(STATS_RWLOCK, false),
							       site_of_wait(scene, &thread->wait)));
	}
}

static bool has_thread(const struct scene *scene, uint32_t tid)
{
	for (uint32_t i = 1; i < scene->size; i++)
		if (scene->threads[i].tid == tid)
			return true;
	return false;
}

static const char *relation_of(const struct stats_waiting *wait, const struct stats_thread *holder)
{
	if (wait->guard != 0)
		return "holds_mutex";
	return holder->state == STATS_THREAD_RUNNING ? "holds" : "ended_holding";
}

/* Also charges them with the part of the wait that no earlier holder was charged with. */
static json_t *blockers_of(const struct scene *scene, const struct stats_thread *waiter,
			   struct record_row *row)
{
	const struct stats_waiting *wait = &waiter->wait;
	struct blocker *found = allocated(calloc(scene->size, sizeof(*found)));
	size_t count = holders_of(scene, wait, found);
	uint64_t from =
		wait->charged_ns > scene->span.from_ns ? wait->charged_ns : scene->span.from_ns;
	uint32_t kind = row->first->kind;
	json_t *list = json_array();

	for (size_t i = 0; i < count; i++) {
		struct stats_holder hold = record_hold_of(found[i].thread, found[i].held);

		if (wait->guard != 0 && found[i].thread == waiter)
			continue;
		if (wait->guard == 0) {
			hold.delays.count = 1;
			hold.delays.max_ns = record_gain(scene->span.until_ns, from);
			hold.delays.total_ns = hold.delays.max_ns / count;
			record_holder_add(&row->holders, kind, &hold);
		}
		if (!hold.shared || !(wait->flags & STATS_WAIT_SHARED))
			json_array_append_new(
				list,
				blocker_of(found[i].thread->tid, relation_of(wait, found[i].thread),
					   side_of(kind, hold.shared),
					   site_with_stack(scene, record_holder_stack(scene->places,
										      &hold))));
	}
	if (count > 0 && json_array_size(list) == 0 && kind == STATS_RWLOCK)
		add_writers(scene, wait, list);
	if (count == 0 && wait->owner != 0 && !has_thread(scene, wait->owner))
		json_array_append_new(
			list, blocker_of(wait->owner, "elsewhere", json_null(), json_null()));
	free(found);
	return list;
}

/* The lock itself, where its row may stand for many. */
static json_t *label_of(const struct scene *scene, const struct record_row *row, uint64_t address)
{
	json_t *variable =
		record_variable_at(scene->places, record_place_of(scene->places, address), true);

	if (variable)
		return variable;
	if (row->instances > 1)
		return record_format("%s at 0x%" PRIx64, json_string_value(row->label), address);
	return json_incref(row->label);
}

static json_t *describe(const struct scene *scene, const struct stats_thread *thread)
{
	const struct stats_waiting *wait = &thread->wait;
	struct record_row *row = record_row_of(scene->rows, wait->lock);
	uint64_t from = wait->since_ns > scene->span.from_ns ? wait->since_ns : scene->span.from_ns;
	json_t *blockers = blockers_of(scene, thread, row);

	record_add(row->lock, "waiting", 1);
	record_add(row->lock, "waiting_ns", record_gain(scene->span.until_ns, from));
	return json_pack("{sO sO sI sO so sO so so sb sI so so}", "pid",
			 json_object_get(row->lock, "pid"), "process",
			 json_object_get(row->lock, "process"), "thread", (json_int_t)thread->tid,
			 "lock", row->lock, "label", label_of(scene, row, wait->address), "kind",
			 json_object_get(row->lock, "kind"), "address",
			 record_format("0x%" PRIx64, (uint64_t)wait->address), "side",
			 side_of(row->first->kind, wait->flags & STATS_WAIT_SHARED), "timed",
			 (wait->flags & STATS_WAIT_TIMED) != 0, "wait_ns",
			 record_figure(record_gain(scene->span.until_ns, wait->since_ns)), "site",
			 site_of_wait(scene, wait), "blockers", blockers);
}

static int longest_first(const json_t *a, const json_t *b)
{
	return record_larger_first(a, b, "wait_ns");
}

void record_append_waiting(json_t *waiting, struct record_rows *rows)
{
	const struct record_file *file = rows->places->file;
	const struct scene scene = {rows, rows->places, file->tables[STATS_THREADS],
				    file->sizes[STATS_THREADS], record_span_of(file)};
	json_t *waits = json_array();

	for (uint32_t i = 1; i < scene.size; i++)
		if (is_waiting(&scene, &scene.threads[i]))
			json_array_append_new(waits, describe(&scene, &scene.threads[i]));
	record_sort(waits, longest_first);
	json_array_extend(waiting, waits);
	json_decref(waits);
}

void record_link_waiting(json_t *waiting, json_t *locks)
{
	json_t *member;
	size_t i;

	json_array_foreach(locks, i, member)
		record_add(member, "position", i);
	json_array_foreach(waiting, i, member)
		json_object_set(member, "lock",
				json_object_get(json_object_get(member, "lock"), "position"));
	json_array_foreach(locks, i, member)
		json_object_del(member, "position");
}
