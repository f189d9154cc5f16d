/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* queue.c - see queue.h. The linked part is a ring with no sentinel; `head` names its start. */
#include "core/queue.h"

#include "core/pool.h"

static void push(_Atomic aqs_ref *top, aqs_ref ref, aqs_ref *link)
{
	aqs_ref seen = atomic_load_explicit(top, memory_order_relaxed);

	/* Release: pairs with the acquire in take_all(), and publishes the node. */
	do {
		*link = seen;
	} while (!atomic_compare_exchange_weak_explicit(top, &seen, ref, memory_order_release,
							memory_order_relaxed));
}

static struct aqs_node *take_all(_Atomic aqs_ref *top)
{
	/* Relaxed: a push that must be seen was followed by a release of the state word. */
	if (!atomic_load_explicit(top, memory_order_relaxed))
		return NULL;
	/* Acquire: pairs with the release in push(). */
	return aqs_pool_find(atomic_exchange_explicit(top, 0, memory_order_acquire));
}

void aqs_queue_add(struct aqs_sync *sync, struct aqs_node *node)
{
	push(&sync->tail, node->ref, &node->prev);
}

void aqs_queue_cancel(struct aqs_sync *sync, struct aqs_node *node)
{
	push(&sync->cancelled, node->ref, &node->next_cancelled);
}

static bool goes_first(const struct aqs_node *node)
{
	switch (node->policy->order) {
	case AQS_SHARED_FIRST:
		return node->mode == AQS_SHARED;
	case AQS_EXCLUSIVE_FIRST:
		return node->mode == AQS_EXCLUSIVE;
	default:
		return node->traits & AQS_RETURNING;
	}
}

static void link_node(struct aqs_sync *sync, struct aqs_node *node)
{
	struct aqs_node *first = aqs_pool_find(sync->head);

	if (first)
		cds_list_add_tail(&node->link, &first->link);
	else
		CDS_INIT_LIST_HEAD(&node->link);
	if (!first || goes_first(node))
		sync->head = node->ref;
}

void aqs_queue_remove(struct aqs_sync *sync, struct aqs_node *node)
{
	if (sync->head == node->ref) {
		struct aqs_node *next = cds_list_entry(node->link.next, struct aqs_node, link);

		sync->head = next == node ? 0 : next->ref;
	}
	cds_list_del_init(&node->link);
}

void aqs_queue_refresh(struct aqs_sync *sync)
{
	/* In this order: a node is cancelled after it arrives, so all of these get linked below. */
	struct aqs_node *cancelled = take_all(&sync->cancelled);
	struct aqs_node *node = take_all(&sync->tail);
	struct aqs_node *next;
	CDS_LIST_HEAD(arrivals);

	for (; node; node = aqs_pool_find(node->prev))
		cds_list_add(&node->link, &arrivals);
	cds_list_for_each_entry_safe(node, next, &arrivals, link)
		link_node(sync, node);

	for (node = cancelled; node; node = next) {
		next = aqs_pool_find(node->next_cancelled);
		aqs_queue_remove(sync, node);
		aqs_pool_put(node);
	}
}

struct aqs_node *aqs_queue_first(struct aqs_sync *sync)
{
	struct aqs_node *node;

	while ((node = aqs_pool_find(sync->head)) && aqs_node_phase(node) == AQS_CANCELLED)
		aqs_queue_remove(sync, node);
	return node;
}
