/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* table.c - see table.h, for the orderings too. */
#include "core/table.h"

/* A step is a count, a reference, and one of these in the reference's spare bits. */
enum action {
	IDLE,
	APPEND,
	LEAD,
	REMOVE,
};

#define ACTION 3U

struct aqs_bucket aqs_buckets[1 << AQS_BUCKET_BITS];

static uint64_t counted(uint64_t word, const struct aqs_node *node)
{
	return ((word >> 32) + 1) << 32 | (node ? node->ref : 0);
}

/* For a link of the caller's own node, which is not queued. */
static void preset(aqs_link *link, const struct aqs_node *to)
{
	uint64_t old = atomic_load_explicit(link, memory_order_relaxed);

	atomic_store_explicit(link, counted(old, to), memory_order_release);
}

/* Fails if the step is over, or if another helper has just got ahead of us. */
static bool set(struct aqs_view view, aqs_link *link, const struct aqs_node *to)
{
	uint64_t old = atomic_load_explicit(link, memory_order_acquire);
	uint64_t new = counted(old, to);

	return aqs_view_is_current(view) &&
	       ((aqs_ref)old == (aqs_ref) new ||
		atomic_compare_exchange_strong_explicit(link, &old, new, memory_order_release,
							memory_order_relaxed));
}

static aqs_key key_of(const struct aqs_node *node)
{
	return atomic_load_explicit(&node->key, memory_order_acquire);
}

/* The link that leads to the key's queue, or that would. */
static aqs_link *entrance(struct aqs_view view, aqs_key key, struct aqs_node **first)
{
	aqs_link *link = &view.bucket->first;

	while ((*first = aqs_follow(link)) && key_of(*first) != key && aqs_view_is_current(view))
		link = &(*first)->sibling;
	return link;
}

static bool link_in(struct aqs_view view, struct aqs_node *node, bool leads)
{
	struct aqs_node *next = aqs_follow(&node->next);
	struct aqs_node *prev = next == node ? NULL : aqs_follow(&next->prev);
	struct aqs_node *first;

	if (!prev) {
		if (!set(view, &node->prev, node))
			return false;
	} else if (prev != node && !(set(view, &node->prev, prev) && set(view, &prev->next, node) &&
				     set(view, &next->prev, node))) {
		return false;
	}
	return !leads || set(view, entrance(view, key_of(node), &first), node);
}

static bool link_out(struct aqs_view view, struct aqs_node *node)
{
	struct aqs_node *prev = aqs_follow(&node->prev);
	struct aqs_node *next = aqs_follow(&node->next);
	struct aqs_node *sibling = aqs_follow(&node->sibling);
	struct aqs_node *first;
	aqs_link *link = entrance(view, key_of(node), &first);

	if (!prev)
		return true;
	if (next == node) {
		if (first == node && !set(view, link, sibling))
			return false;
	} else if (!set(view, &prev->next, next) || !set(view, &next->prev, prev) ||
		   (first == node &&
		    !(set(view, &next->sibling, sibling) && set(view, link, next)))) {
		return false;
	}
	return set(view, &node->prev, NULL);
}

static void finish(struct aqs_view view)
{
	enum action action = view.step & ACTION;
	/* None, if a thread of the parent process began the step. */
	struct aqs_node *node = aqs_pool_find((aqs_ref)view.step & ~ACTION);

	while (node &&
	       !(action == REMOVE ? link_out(view, node) : link_in(view, node, action == LEAD)))
		if (!aqs_view_is_current(view))
			return;
	atomic_compare_exchange_strong_explicit(&view.bucket->step, &view.step,
						counted(view.step, NULL), memory_order_acq_rel,
						memory_order_acquire);
}

static bool take_step(struct aqs_view view, const struct aqs_node *node, enum action action)
{
	uint64_t step = view.step | node->ref | action;

	if (!atomic_compare_exchange_strong_explicit(&view.bucket->step, &view.step, step,
						     memory_order_release, memory_order_relaxed))
		return false;
	finish((struct aqs_view){view.bucket, step});
	return true;
}

struct aqs_view aqs_table_view(aqs_key key)
{
	struct aqs_view view = {.bucket = aqs_bucket_of(key)};
	uint64_t since = 0;

	/* Helpers only get in the way of a thread that is still running, and so do watchers. */
	while ((view.step = atomic_load_explicit(&view.bucket->step, memory_order_acquire)) &
	       ACTION)
		if (!aqs_patience_linger(&since) && aqs_view_is_current(view))
			finish(view);
	return view;
}

struct aqs_node *aqs_table_first(struct aqs_view view, aqs_key key)
{
	struct aqs_node *first;

	entrance(view, key, &first);
	return first;
}

__attribute__((nonnull(2))) bool aqs_table_insert(struct aqs_view view, struct aqs_node *node,
						  struct aqs_node *next, bool leads)
{
	preset(&node->next, next ? next : node);
	if (leads)
		preset(&node->sibling, next ? aqs_follow(&next->sibling) : NULL);
	return take_step(view, node, leads ? LEAD : APPEND);
}

bool aqs_table_remove(struct aqs_view view, struct aqs_node *node)
{
	return take_step(view, node, REMOVE);
}
