/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* queue.c - see queue.h. The orderings on a node's fields are set out in table.h. */
#include "core/queue.h"

/* Each bucket's tickets start at a multiple of this, far from every other's. */
#define TICKET_RANGE (UINT64_C(1) << (63 - AQS_BUCKET_BITS))

static uint64_t ticket(const struct aqs_bucket *bucket, uint64_t drawn)
{
	return (uint64_t)(bucket - aqs_buckets + 1) * TICKET_RANGE + drawn * AQS_TICKET;
}

uint64_t aqs_queue_draw_ticket(aqs_key key)
{
	struct aqs_bucket *bucket = aqs_bucket_of(key);

	return ticket(bucket, atomic_fetch_add_explicit(&bucket->tickets, 1, memory_order_relaxed));
}

uint64_t aqs_queue_now(aqs_key key)
{
	const struct aqs_bucket *bucket = aqs_bucket_of(key);

	return ticket(bucket, atomic_load_explicit(&bucket->tickets, memory_order_relaxed));
}

static unsigned rank_of(const struct aqs_node *node)
{
	return atomic_load_explicit(&node->rank, memory_order_acquire);
}

/*
 * The first node of less than `rank`, which `first` is not; or `first` if there is none.
 * The search is from both ends, since a crowd is mostly of one rank.
 */
static struct aqs_node *first_below(struct aqs_view view, struct aqs_node *first, unsigned rank)
{
	for (struct aqs_node *front = first, *back = first;;) {
		struct aqs_node *before = aqs_follow(&back->prev);

		front = aqs_follow(&front->next);
		if (!aqs_view_is_current(view) || rank_of(before) >= rank)
			return back;
		if (rank_of(front) < rank)
			return front;
		back = before;
	}
}

static bool try_add(struct aqs_node *node, struct aqs_place place)
{
	struct aqs_view view = aqs_table_view(place.key);
	struct aqs_node *first = aqs_table_first(view, place.key);
	unsigned stays_ahead = place.rank + place.in_front;

	if (!first || !stays_ahead)
		return aqs_table_insert(view, node, first, !first);
	if (rank_of(first) < stays_ahead)
		return aqs_table_insert(view, node, first, true);
	return aqs_table_insert(view, node, first_below(view, first, stays_ahead), false);
}

void aqs_queue_add(struct aqs_node *node, struct aqs_place place)
{
	atomic_store_explicit(&node->key, place.key, memory_order_release);
	atomic_store_explicit(&node->mode, (uint8_t)place.mode, memory_order_release);
	atomic_store_explicit(&node->rank, (uint8_t)place.rank, memory_order_release);
	if (place.claim) {
		atomic_store_explicit(&node->hook, place.claim->demand.hook, memory_order_release);
		atomic_store_explicit(&node->argument, place.claim->demand.argument,
				      memory_order_release);
	}
	while (!try_add(node, place))
		continue;
}

void aqs_queue_remove(struct aqs_node *node)
{
	/* Relaxed: only we write it. */
	aqs_key key = atomic_load_explicit(&node->key, memory_order_relaxed);
	struct aqs_view view;

	/* If another thread is dropping it, that step must be over before the node is reused. */
	do {
		view = aqs_table_view(key);
	} while (aqs_follow(&node->prev) ? !aqs_table_remove(view, node)
					 : !aqs_view_is_current(view));
}

/* Returns whether the view held. */
static bool read_node(struct aqs_visit *visit, struct aqs_node *node)
{
	visit->node = node;
	if (node) {
		/* Acquire: pairs with the releases that arm and move the node, in node.c. */
		visit->status = atomic_load_explicit(&node->status, memory_order_acquire);
		visit->origin = atomic_load_explicit(&node->origin, memory_order_acquire);
		visit->mode = atomic_load_explicit(&node->mode, memory_order_acquire);
		visit->rank = rank_of(node);
	}
	return aqs_view_is_current(visit->view);
}

bool aqs_queue_first(struct aqs_visit *visit, aqs_key key)
{
	visit->key = key;
	do {
		visit->view = aqs_table_view(key);
		visit->first = aqs_table_first(visit->view, key);
	} while (!read_node(visit, visit->first));
	return visit->node;
}

static bool move_to(struct aqs_visit *visit, struct aqs_node *next)
{
	if (!read_node(visit, next == visit->first ? NULL : next))
		return aqs_queue_first(visit, visit->key);
	return visit->node;
}

bool aqs_queue_next(struct aqs_visit *visit)
{
	return move_to(visit, aqs_follow(&visit->node->next));
}

bool aqs_queue_next_rank(struct aqs_visit *visit)
{
	return visit->rank && move_to(visit, first_below(visit->view, visit->first, visit->rank));
}

bool aqs_queue_drop(struct aqs_visit *visit)
{
	if (aqs_follow(&visit->node->next) == visit->first)
		return aqs_queue_next(visit);
	aqs_table_remove(visit->view, visit->node);
	return aqs_queue_first(visit, visit->key);
}
