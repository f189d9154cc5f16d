/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * table.h - where the queues are, and how they change without a lock.
 *
 *   bucket.first --> A1 --sibling--> B1 --sibling--> none
 *                   /  \             |
 *                 A3 -- A2           B2       each queue is a ring of prev and next
 *
 * A change is made by one compare-and-swap, on the bucket's `step`, which then
 * names the node and what is happening to it. The links follow. Whoever finds a
 * step under way finishes it, so nobody waits for the thread that began it:
 *
 *   n, idle --a swap names the node--> n, APPEND, LEAD or REMOVE --the links--> n + 1, idle
 *
 * Invariant: a step writes each link at most once, and what it writes is the
 * same for all who help. A helper reads a link, checks that the step is still
 * current, and swaps. If it is late, the link has been written since, its count
 * has moved on, and the swap fails.
 *
 * Readers take a view, read, and check that the view is still current, as with
 * a sequence lock. Until then, what they read may be of nodes long since reused.
 *
 * Orderings. Every write to a step, a link or a node's key, rank or mode is a
 * release, and every read an acquire. So a reader that sees a write also sees
 * the step that led to it, and its check fails.
 */
#ifndef AQS_CORE_TABLE_H
#define AQS_CORE_TABLE_H

#include "core/hash.h"
#include "core/pool.h"

#pragma GCC visibility push(hidden)

#define AQS_BUCKET_BITS 10

struct aqs_bucket {
	_Alignas(64) _Atomic uint64_t step;
	aqs_link first;
	_Atomic uint64_t tickets; /* queue.c's */
	_Atomic uint64_t lobby;   /* lobby.c's, like the next */
	_Atomic uint64_t tenant;
};

extern struct aqs_bucket aqs_buckets[1 << AQS_BUCKET_BITS];

static inline struct aqs_bucket *aqs_bucket_of(aqs_key key)
{
	return &aqs_buckets[aqs_hash(key, AQS_BUCKET_BITS)];
}

struct aqs_view {
	struct aqs_bucket *bucket;
	uint64_t step;
};

/* A view of the key's bucket with no step under way. */
struct aqs_view aqs_table_view(aqs_key key);

static inline bool aqs_view_is_current(struct aqs_view view)
{
	return atomic_load_explicit(&view.bucket->step, memory_order_acquire) == view.step;
}

/* A forked child sees its parent's nodes as none, and so starts with every queue empty. */
static inline struct aqs_node *aqs_follow(const aqs_link *link)
{
	aqs_ref ref = (aqs_ref)atomic_load_explicit(link, memory_order_acquire);

	return ref ? aqs_pool_find(ref) : NULL;
}

/* The first node of the key's queue, or NULL. */
struct aqs_node *aqs_table_first(struct aqs_view view, aqs_key key);

/* These two fail, and change nothing, if the view is no longer current. */

/*
 * Links a node that has its key before `next`, which is NULL if the queue is
 * empty. With `next` first, the node is either the new first or the new last.
 */
bool aqs_table_insert(struct aqs_view view, struct aqs_node *node, struct aqs_node *next,
		      bool leads);
bool aqs_table_remove(struct aqs_view view, struct aqs_node *node);

#pragma GCC visibility pop

#endif
