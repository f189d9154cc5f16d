/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * serve.h - changes the state word, and chooses the waiters that the change admits.
 *
 * Java releases first and reads the queue afterwards. We may not: the object
 * can be freed the moment it is seen released. So a change that admits a waiter
 * takes BUSY first, claims nodes, and is published by the write that drops BUSY
 * or by one made while a claimed node keeps the object alive. If BUSY is taken,
 * the change is published at once with PROPAGATE, and the holder does the rest.
 */
#ifndef AQS_CORE_SERVE_H
#define AQS_CORE_SERVE_H

#include "core/node.h"

#pragma GCC visibility push(hidden)

struct aqs_change {
	aqs_transition *transition; /* may be NULL */
	uint64_t add;               /* waiter units, modulo 2^64 */
	uint64_t set;               /* bits to set: SIGNAL, mostly */
	bool sweep;                 /* a node was cancelled: visit the queue in any case */
};

/* Appends the nodes it claims to `claimed`, pinned. Returns the transition's error. */
int aqs_serve(struct aqs_sync *sync, const struct aqs_policy *policy,
	      const struct aqs_change *change, struct cds_list_head *claimed);

#pragma GCC visibility pop

#endif
