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

/* The head of the ring that a node belongs on. */
static aqs_ref *ring_of(struct aqs_sync *sync, const struct aqs_node *node)
{
	enum aqs_order order = node->policy->order;
	enum aqs_mode preferred = order == AQS_SHARED_FIRST ? AQS_SHARED : AQS_EXCLUSIVE;

	return order == AQS_BY_ARRIVAL || node->mode == preferred ? &sync->head
								  : &sync->second_head;
}

static void link_node(struct aqs_sync *sync, struct aqs_node *node)
{
	aqs_ref *head = ring_of(sync, node);
	struct aqs_node *first = aqs_pool_find(*head);

	if (first)
		cds_list_add_tail(&node->link, &first->link);
	else
		CDS_INIT_LIST_HEAD(&node->link);
	if (!first || (node->traits & AQS_RETURNING))
		*head = node->ref;
}

void aqs_queue_remove(struct aqs_sync *sync, struct aqs_node *node)
{
	aqs_ref *head = ring_of(sync, node);

	if (*head == node->ref) {
		struct aqs_node *next = cds_list_entry(node->link.next, struct aqs_node, link);

		*head = next == node ? 0 : next->ref;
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
	while (!cds_list_empty(&arrivals))
		link_node(sync, aqs_node_shift(&arrivals));

	for (node = cancelled; node; node = next) {
		next = aqs_pool_find(node->next_cancelled);
		aqs_queue_remove(sync, node);
		aqs_pool_put(node);
	}
}

static struct aqs_node *first_of(struct aqs_sync *sync, const aqs_ref *head)
{
	struct aqs_node *node;

	while ((node = aqs_pool_find(*head)) && aqs_node_phase(node) == AQS_CANCELLED)
		aqs_queue_remove(sync, node);
	return node;
}

struct aqs_node *aqs_queue_first(struct aqs_sync *sync, enum aqs_order order)
{
	struct aqs_node *node = first_of(sync, &sync->head);

	return node || order == AQS_BY_ARRIVAL ? node : first_of(sync, &sync->second_head);
}
