/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* acquire.h - the parts of acquiring that a condition wait shares. */
#ifndef AQS_CORE_ACQUIRE_H
#define AQS_CORE_ACQUIRE_H

#include "core/node.h"

#pragma GCC visibility push(hidden)

/* aqs_acquire(), untimed, for a thread that has just left a condition without a transfer. */
void aqs_acquire_signalled(struct aqs_request *request);

/* The same for one whose node was transferred, and has been stopped. Frees the node. */
void aqs_acquire_transferred(struct aqs_request *request, struct aqs_node *node);

/* Takes a stopped node off its queue, frees it, and clears the pointer. That may be NULL. */
void aqs_discard_node(struct aqs_node **node);

/*
 * How a thread waits when it can get no node, and so cannot be woken: it sleeps
 * for a moment, and looks again. Returns 0, ETIMEDOUT or EINTR.
 */
int aqs_nap(const struct aqs_request *request);

#pragma GCC visibility pop

#endif
