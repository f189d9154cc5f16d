/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * pool.h - where nodes come from. Lock-free and async-signal-safe.
 *
 * The pool grows to the largest number of nodes ever in use at once, and is
 * never unmapped. A forked child leaves the nodes that it inherits alone, so a
 * reference shows by its value whether it is a ghost's.
 */
#ifndef AQS_CORE_POOL_H
#define AQS_CORE_POOL_H

#include "core/node.h"

#pragma GCC visibility push(hidden)

/* This many nodes need no mmap. */
#define AQS_POOL_RESERVE 4096U

/* Returns NULL only if every node is in use and mmap fails. */
struct aqs_node *aqs_pool_get(void);
void aqs_pool_put(struct aqs_node *node);

/* Returns NULL for no reference, and for a ghost's. */
struct aqs_node *aqs_pool_find(aqs_ref ref);

#pragma GCC visibility pop

#endif
