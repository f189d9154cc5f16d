/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * queue.h - the CLH queue of a synchronizer. Lock-free and async-signal-safe.
 *
 * A queue is named by its object's address, and lives in table.h's memory, not
 * in the object. So a releaser can read it after the object has been freed, and
 * nothing that a program does to the object's bytes can damage it.
 *
 * Nodes stand in order of rank, highest first, and then of arrival. A waiter
 * removes its own node, but anyone may drop one that has been woken. Both take
 * constant time, and so does joining at either end.
 *
 * Tickets tell whether a node was armed before some moment. Drawing one is
 * relaxed: a node that must count as earlier is known to be by other means.
 */
#ifndef AQS_CORE_QUEUE_H
#define AQS_CORE_QUEUE_H

#include "core/table.h"

#pragma GCC visibility push(hidden)

/* Part of a key, so that a late call on a freed object cannot end another kind of wait. */
enum aqs_queue_kind {
	AQS_LOCK_QUEUE,
	AQS_SECOND_QUEUE, /* of a lock that serves one mode first, for the other mode */
	AQS_CONDITION_QUEUE,
	AQS_BARRIER_QUEUE,
};

static inline aqs_key aqs_key_of(const void *object, enum aqs_queue_kind kind)
{
	return (uintptr_t)object << 2 | kind;
}

static inline aqs_key aqs_lock_key(const struct aqs_sync *sync, const struct aqs_policy *policy,
				   enum aqs_mode mode)
{
	enum aqs_order first = mode == AQS_SHARED ? AQS_SHARED_FIRST : AQS_EXCLUSIVE_FIRST;
	bool second = policy->order != AQS_BY_ARRIVAL && policy->order != first;

	return aqs_key_of(sync, second ? AQS_SECOND_QUEUE : AQS_LOCK_QUEUE);
}

/* Ranks. Those of real-time threads are above this one. */
#define AQS_TRANSFER_RANK 1U

static inline unsigned aqs_rank(unsigned priority)
{
	return priority ? AQS_TRANSFER_RANK + priority : 0;
}

/* Where a node is to stand. */
struct aqs_place {
	aqs_key key;
	enum aqs_mode mode;
	unsigned rank;
	bool in_front;                 /* of the others of its rank */
	const struct aqs_claim *claim; /* may be NULL */
};

/* Never 0, and of no other bucket's. */
uint64_t aqs_queue_draw_ticket(aqs_key key);

/* The ticket that would be drawn next. */
uint64_t aqs_queue_now(aqs_key key);

/* For the node's waiter, or a thread that has pinned it. Removing it twice is harmless. */
void aqs_queue_add(struct aqs_node *node, struct aqs_place place);
void aqs_queue_remove(struct aqs_node *node);

/* A node as it was at some moment in its queue. */
struct aqs_visit {
	struct aqs_node *node;
	uint64_t status;
	aqs_key origin;
	enum aqs_mode mode;
	unsigned rank;

	aqs_key key;
	struct aqs_view view;
	struct aqs_node *first;
};

/* Each of these moves the visit to a node, or returns false. */
bool aqs_queue_first(struct aqs_visit *visit, aqs_key key);

/* These two start again from the first if the bucket has changed. */
bool aqs_queue_next(struct aqs_visit *visit);
bool aqs_queue_next_rank(struct aqs_visit *visit);

/* Tries to remove the visited node, and starts again. The last is in nobody's way, and stays. */
bool aqs_queue_drop(struct aqs_visit *visit);

/* Cheap, and false for nearly every empty queue. Relaxed: as for tickets. */
static inline bool aqs_queue_may_have_nodes(aqs_key key)
{
	return (aqs_ref)atomic_load_explicit(&aqs_bucket_of(key)->first, memory_order_relaxed);
}

#pragma GCC visibility pop

#endif
