/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * queue.h - the CLH queue of a synchronizer.
 *
 *   head                            tail
 *    |                               |
 *    A <=> B <=> C        D <- E <- F
 *    linked, under BUSY   arrivals, lock-free
 *
 * A thread enqueues by writing `prev` and taking the tail with one
 * compare-and-swap; it touches no other node. BUSY's holder builds the forward
 * links from the tail, and alone removes nodes. A waiter that gives up does not
 * wait for that: it leaves its node on a second stack, for the holder to unlink
 * and free. Every step costs constant time per node.
 *
 * Under a policy that serves one mode first, the other mode's nodes are linked
 * behind a second head, so that each mode keeps its own order of arrival.
 */
#ifndef AQS_CORE_QUEUE_H
#define AQS_CORE_QUEUE_H

#include "core/node.h"

#pragma GCC visibility push(hidden)

/* Any thread. The caller then tells the state word, or nobody will look. */
void aqs_queue_add(struct aqs_sync *sync, struct aqs_node *node);
void aqs_queue_cancel(struct aqs_sync *sync, struct aqs_node *node);

/* BUSY's holder only. */

/* Links the arrivals and frees the cancelled. */
void aqs_queue_refresh(struct aqs_sync *sync);

/* The first linked node that is not CANCELLED, or NULL. */
struct aqs_node *aqs_queue_first(struct aqs_sync *sync, enum aqs_order order);

void aqs_queue_remove(struct aqs_sync *sync, struct aqs_node *node);

#pragma GCC visibility pop

#endif
