/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * node.h - a blocked thread, and who decides how its wait ends.
 *
 *             +---- the waiter's own swap: a deadline, a signal, a cancel ----+
 *             |                                                               v
 *   armed --> PARKED --- a waker's swap ---> WOKEN --- the bell is rung ---> AWAKE
 *               |                              ^
 *               +--> PINNED ---> MOVED --------+          (from a condition to its lock)
 *
 * Invariant: exactly one compare-and-swap sets WOKEN, so a timeout never
 * swallows a wake-up. WOKEN is only the right to compete: nothing is ever
 * acquired on a waiter's behalf, so a waiter that never runs again holds nothing.
 *
 * Waking has two steps, the swap and the bell, and a thread that finds the first
 * done does the second too. Only the kernel's word that it had a sleeper makes
 * a wake-up count: any other waiter may be stopped in a signal handler.
 *
 * Lifetime. A node belongs to its waiter, but others may read it, ring it or try
 * a swap on it at any time, even when it is free: pool memory is never unmapped.
 * Each arming puts a new ticket in `status`, so a stale swap fails. The one
 * exception is a pin, which keeps the waiter, and so its lock, from going away.
 */
#ifndef AQS_CORE_NODE_H
#define AQS_CORE_NODE_H

#include "core/patience.h"
#include "core/sync.h"

#pragma GCC visibility push(hidden)

/* The flags of a node's status. Above them is its ticket. */
#define AQS_WOKEN     UINT64_C(1)
#define AQS_PARKED    UINT64_C(2)   /* the waiter may be asleep, and needs its bell rung */
#define AQS_GATED     UINT64_C(4)   /* it may be asleep at its gate instead, unless PARKED too */
#define AQS_AWAKE     UINT64_C(8)   /* it has seen that it is WOKEN */
#define AQS_MOVABLE   UINT64_C(16)  /* it waits on a condition, and can be transferred */
#define AQS_PINNED    UINT64_C(32)  /* a signaller is doing so */
#define AQS_MOVED     UINT64_C(64)  /* and has done */
#define AQS_BROADCAST UINT64_C(128) /* all were signalled; unless MOVED, the ticket says when */
#define AQS_TICKET    UINT64_C(256)
#define AQS_FLAGS     (AQS_TICKET - 1)

/* Names a pool node in four bytes. Zero is none; the low two bits are always clear. */
typedef uint32_t aqs_ref;

/* A reference, and above it a count of the writes to this link. See table.h. */
typedef _Atomic uint64_t aqs_link;

/* Names a queue; see queue.h. */
typedef uint64_t aqs_key;

#define AQS_NODE_STORAGE 48

struct aqs_node {
	_Alignas(64) _Atomic uint64_t status;
	_Atomic aqs_key key;
	aqs_link prev; /* none unless the node is queued */
	aqs_link next;
	aqs_link sibling;       /* of a first node: the first of the bucket's next queue */
	_Atomic aqs_key origin; /* with MOVED: the condition */
	aqs_ref ref;
	_Atomic uint32_t lease; /* the pool's */
	_Atomic uint8_t mode;
	_Atomic uint8_t rank;

	/* A waiter that never sleeps leaves the second line alone, but for this. */
	_Alignas(64) union {
		struct {
			const struct aqs_request *transfer_to; /* with MOVABLE; read under a pin */
			aqs_demand_hook *_Atomic hook;         /* these two: see demand.h */
			_Atomic uint64_t argument;
		};
		unsigned char storage[AQS_NODE_STORAGE]; /* of a node lent out as plain memory */
	};
	struct aqs_bell bell;
};

_Static_assert(sizeof(struct aqs_node) == 128, "a node is two cache lines");

static inline bool aqs_ticket_is_before(uint64_t status, uint64_t ticket)
{
	return (int64_t)((status & ~AQS_FLAGS) - ticket) < 0;
}

/* The waiter's side. */

/* Starts a wait, or another on a node that is still queued. */
void aqs_node_arm(struct aqs_node *node, uint64_t status);

/*
 * Returns 0 once the node is WOKEN; or ETIMEDOUT or EINTR. Either way it must then be stopped.
 * With no patience, it parks at once.
 */
int aqs_node_await(struct aqs_node *node, const struct aqs_request *request,
		   struct aqs_patience *patience);

/* Ends the wait, and returns the status. That has WOKEN or MOVED if another thread came first. */
uint64_t aqs_node_stop(struct aqs_node *node);

/* The waker's side. `status` is the node's as it was seen in its queue, and is kept up to date. */

enum aqs_delivery {
	AQS_CHANGED,    /* the status was out of date, and nothing has been done */
	AQS_NOT_ASLEEP, /* the waiter needed no waking, or is not to be woken yet */
	AQS_MISSED,     /* the waiter should have been asleep in the kernel, and was not */
	AQS_DELIVERED,
};

/* `broadcast` is the ticket of one, or 0. */
enum aqs_delivery aqs_node_wake(struct aqs_node *node, uint64_t *status, uint64_t broadcast);

/* For a node that another thread has made WOKEN, and may have been stopped since. */
enum aqs_delivery aqs_node_deliver(struct aqs_node *node, uint64_t status);

/* Whether the waiter has yet to notice that it was woken. */
bool aqs_node_is_unaware(const struct aqs_node *node, uint64_t status);

bool aqs_node_pin(struct aqs_node *node, uint64_t *status, uint64_t broadcast);

/* For a pinned node that is about to join its lock's queue. */
void aqs_node_mark_moved(struct aqs_node *node, uint64_t ticket);

/* Also wakes the node, if asked to or if anyone has tried to meanwhile. */
enum aqs_delivery aqs_node_unpin(struct aqs_node *node, uint64_t *status, bool wake);

#pragma GCC visibility pop

#endif
