/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * holders.c - works out the stack at which a hold began.
 *
 * A record has two return addresses from the start of a hold, and the whole stack from its end.
 * The two meet in the function that was running throughout. Whatever that function had called to
 * take the lock returned with it held, and so is a wrapper, whatever its name.
 */
#include "cli/record/holders.h"

#include <string.h>

#include "cli/base/document.h"
#include "cli/record/values.h"
#include "cli/record/wrappers.h"

struct meeting {
	json_t *taken;
	json_t *released;
	size_t in_taken, in_released;
	bool found;
};

static bool is_same_call(const json_t *one, const json_t *other)
{
	return strcmp(record_frame_text(one), record_frame_text(other)) == 0;
}

static bool is_at_one_call(const struct meeting *at)
{
	return is_same_call(json_array_get(at->taken, at->in_taken),
			    json_array_get(at->released, at->in_released));
}

static struct meeting meet(const struct record_places *places, const struct stats_holder *holder)
{
	struct meeting at = {.taken = record_stack_of_calls(places, holder->taken),
			     .released = record_stack_at(places, holder->released)};

	/* From the outside in, since a waiter's stack may have the wrapper in it again. */
	for (size_t i = json_array_size(at.taken); i-- > 0 && !at.found;) {
		const json_t *start = json_array_get(at.taken, i);

		for (size_t j = 0; j < json_array_size(at.released); j++) {
			const json_t *end = json_array_get(at.released, j);

			if (record_frames_share_function(start, end) &&
			    (!at.found || (is_same_call(start, end) && !is_at_one_call(&at))))
				at = (struct meeting){at.taken, at.released, i, j, true};
		}
	}
	/* It goes on inwards only through calls that have not returned. */
	while (at.found && at.in_taken > 0 && at.in_released > 0 && is_at_one_call(&at) &&
	       record_frames_share_function(json_array_get(at.taken, at.in_taken - 1),
					    json_array_get(at.released, at.in_released - 1))) {
		at.in_taken--;
		at.in_released--;
	}
	return at;
}

/*
 * If they meet at the very same call, its callee took the lock and released it by a tail call. If
 * they do not meet, even the caller of the first call has gone, so that call had returned.
 */
static void learn_from(const struct record_places *places, const struct stats_holder *holder)
{
	struct meeting at = meet(places, holder);
	json_t *first =
		record_stack_of_calls(places, (struct stats_calls){{holder->taken.address[0]}});
	size_t wrappers = at.found && !is_at_one_call(&at) ? at.in_taken : 0;

	if (!at.found && json_array_size(at.released) > STATS_CALLS &&
	    json_array_size(at.taken) > json_array_size(first))
		wrappers = json_array_size(first);
	for (size_t i = 0; i < wrappers; i++)
		record_frame_wraps(places, json_array_get(at.taken, i));
	json_decref(first);
	json_decref(at.taken);
}

void record_learn_wrappers(const struct record_places *places)
{
	const struct record_file *file = places->file;

	for (uint32_t i = 1; i < file->sizes[STATS_HOLDERS]; i++)
		learn_from(places, record_file_at(file, STATS_HOLDERS, i));

	/* A waiter's stack is a later one of each of its holds, too. */
	for (uint32_t i = 1; i < file->sizes[STATS_THREADS]; i++) {
		const struct stats_thread *thread = record_file_at(file, STATS_THREADS, i);

		for (uint32_t j = 0; thread->wait.address != 0 && j < record_depth_of(thread);
		     j++) {
			struct stats_holder hold = record_hold_of(thread, j);

			if (thread->held[j].lock != 0)
				learn_from(places, &hold);
		}
	}
}

json_t *record_holder_stack(const struct record_places *places, const struct stats_holder *holder)
{
	struct meeting at = meet(places, holder);
	size_t next = at.found ? at.in_released + 1 : 0;

	while (at.found && json_array_size(at.taken) > at.in_taken + 1)
		json_array_remove(at.taken, at.in_taken + 1);
	/* They do not meet if wrappers are nested deeply: then leave out those of the release. */
	for (; !at.found && next + 1 < json_array_size(at.released); next++) {
		const json_t *frame = json_array_get(at.released, next);

		if (!record_frame_is_wrapper(places, frame) &&
		    (holder->taken.address[0] == 0 ||
		     !record_may_release(record_frame_function(frame))))
			break;
	}
	for (; next < json_array_size(at.released); next++)
		json_array_append(at.taken, json_array_get(at.released, next));
	return at.taken;
}

const char *record_side(uint32_t kind, bool shared)
{
	if (kind != STATS_RWLOCK)
		return NULL;
	return shared ? "read" : "write";
}

void record_holder_add(struct record_sites *holders, uint32_t kind,
		       const struct stats_holder *holder)
{
	json_t *stack = record_holder_stack(holders->places, holder);
	json_t *site = record_sites_add(holders, stack, record_side(kind, holder->shared),
					holder->delays.count, holder->delays.total_ns);

	record_raise(site, "wait_max_ns", holder->delays.max_ns);
	json_decref(stack);
}

static void scale(json_t *object, double factor)
{
	member_set(object, "wait_ns",
		   json_integer((json_int_t)(member_number(object, "wait_ns") * factor)));
}

void record_holders_limit(json_t *holders, uint64_t wait_ns)
{
	double sum = 0;
	json_t *site;
	json_t *stack;
	size_t i;
	size_t j;

	json_array_foreach(holders, i, site)
		sum += member_number(site, "wait_ns");
	if (sum <= (double)wait_ns)
		return;
	json_array_foreach(holders, i, site) {
		scale(site, (double)wait_ns / sum);
		json_array_foreach(json_object_get(site, "stacks"), j, stack)
			scale(stack, (double)wait_ns / sum);
	}
}
