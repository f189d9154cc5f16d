/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* acquire.h - the parts of acquiring that a condition wait shares. */
#ifndef AQS_CORE_ACQUIRE_H
#define AQS_CORE_ACQUIRE_H

#include "core/node.h"

#pragma GCC visibility push(hidden)

/*
 * aqs_acquire() for a thread that already has a node, WOKEN from the request's
 * queue. Frees the node.
 */
int aqs_acquire_woken(struct aqs_request *request, struct aqs_node *node);

/*
 * How a thread waits when it can get no node, and so cannot be woken: it sleeps
 * for a moment, and looks again. Returns 0, ETIMEDOUT or EINTR.
 */
int aqs_nap(const struct aqs_request *request);

#pragma GCC visibility pop

#endif
