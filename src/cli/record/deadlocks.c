/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * deadlocks.c - the "deadlocks" of a profile document: the cycles among the waits.
 *
 * A waiter needs all of its blockers to move, so any cycle is a deadlock. A wait is shown in one
 * cycle at most, the shortest that it is in.
 */
#include "cli/record/deadlocks.h"

#include <stdlib.h>

#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/record/values.h"

struct node {
	const json_t *wait;
	uint64_t thread;
	struct node *searched_from;
	struct node *reached_by;
	struct node *next_in_queue;
	bool in_cycle;
};

struct graph {
	struct node *nodes;
	size_t count;
	size_t first;
};

/* Of several holders, any one can post a semaphore, and only one really has a mutex. */
static const json_t *binding_blockers(const json_t *wait)
{
	const json_t *blockers = json_object_get(wait, "blockers");

	return member_is(wait, "kind", "rwlock") || json_array_size(blockers) == 1 ? blockers
										   : NULL;
}

static struct node *node_of(const struct graph *graph, const json_t *blocker)
{
	uint64_t thread = record_get(blocker, "thread");

	for (size_t i = 0; i < graph->count && !member_is(blocker, "relation", "ended_holding");
	     i++)
		if (graph->nodes[i].thread == thread)
			return &graph->nodes[i];
	return NULL;
}

/* Searches breadth first. Returns the last wait of a cycle through `start`, or NULL. */
static struct node *close_cycle(const struct graph *graph, struct node *start)
{
	struct node *tail = start;
	const json_t *blocker;
	size_t i;

	start->reached_by = start->next_in_queue = NULL;
	for (struct node *at = start; at; at = at->next_in_queue) {
		json_array_foreach(binding_blockers(at->wait), i, blocker) {
			struct node *next = node_of(graph, blocker);

			if (next == start)
				return at;
			if (!next || next->in_cycle || next->searched_from == start)
				continue;
			next->searched_from = start;
			next->reached_by = at;
			next->next_in_queue = NULL;
			tail = tail->next_in_queue = next;
		}
	}
	return NULL;
}

static json_t *describe(const struct graph *graph, struct node *last)
{
	json_t *waits = json_array();
	bool timed = false;

	for (struct node *at = last; at; at = at->reached_by) {
		at->in_cycle = true;
		/* After its timeout, a condition's waiter still needs the mutex. */
		timed |= json_object_get(at->wait, "timed") == json_true() &&
			 !member_is(at->wait, "kind", "cond");
		json_array_insert_new(waits, 0,
				      json_integer((json_int_t)graph->first + (at - graph->nodes)));
	}
	return json_pack("{so sb}", "waits", waits, "timed", timed);
}

void record_append_deadlocks(json_t *deadlocks, const json_t *waiting, size_t first)
{
	struct graph graph = {.count = json_array_size(waiting) - first, .first = first};

	graph.nodes = allocated(calloc(graph.count + 1, sizeof(*graph.nodes)));
	for (size_t i = 0; i < graph.count; i++) {
		graph.nodes[i].wait = json_array_get(waiting, first + i);
		graph.nodes[i].thread = record_get(graph.nodes[i].wait, "thread");
	}
	for (size_t i = 0; i < graph.count; i++) {
		struct node *last =
			graph.nodes[i].in_cycle ? NULL : close_cycle(&graph, &graph.nodes[i]);

		if (last)
			json_array_append_new(deadlocks, describe(&graph, last));
	}
	free(graph.nodes);
}
