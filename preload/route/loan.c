/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* loan.c - see loan.h. */
#include "route/loan.h"

#include <string.h>

#include "core/pool.h"

static struct aqs_node *lent(_Atomic aqs_ref *slot, aqs_ref *ref)
{
	/* Acquire: pairs with the release in loan_take(), and publishes the zeroes. */
	*ref = atomic_load_explicit(slot, memory_order_acquire);
	return aqs_pool_find(*ref);
}

void *loan_find(_Atomic aqs_ref *slot)
{
	aqs_ref ref;
	struct aqs_node *node = lent(slot, &ref);

	return node ? node->storage : NULL;
}

void *loan_take(_Atomic aqs_ref *slot)
{
	aqs_ref seen;
	struct aqs_node *node = lent(slot, &seen);

	if (node)
		return node->storage;
	node = aqs_pool_get();
	if (node) {
		memset(node->storage, 0, sizeof(node->storage));
		if (!atomic_compare_exchange_strong_explicit(
			    slot, &seen, node->ref, memory_order_release, memory_order_relaxed))
			aqs_pool_put(node);
	}
	return loan_find(slot);
}

void loan_return(_Atomic aqs_ref *slot)
{
	aqs_ref ref;
	struct aqs_node *node = lent(slot, &ref);

	/* Relaxed: the caller is the memory's last user. */
	atomic_store_explicit(slot, 0, memory_order_relaxed);
	if (node)
		aqs_pool_put(node);
}
