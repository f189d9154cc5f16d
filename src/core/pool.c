/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * pool.c - see pool.h.
 *
 * A thread first tries the node that it used last, so waiting touches no
 * global cache line, yet a thread that exits has nothing to give back. Such a
 * node is taken where it lies, on the free stack; whoever pops a taken node
 * drops it, and its holder pushes it again when done.
 *
 *   lease = next node on the free stack | LISTED (is on it) | TAKEN
 */
#include "core/pool.h"

#include "core/process.h"

#define TAKEN      1U
#define LISTED     2U
#define LEASE_BITS (TAKEN | LISTED)
#define REF_SHIFT  2
#define MAX_SLOTS  ((1U << AQS_FLOOR_BITS) - 1)

/* Chunk 0 is the reserve. Chunk n holds slots RESERVE << (n - 1) up to RESERVE << n. */
static struct aqs_node reserve[AQS_POOL_RESERVE];
static struct aqs_node *_Atomic chunks[AQS_FLOOR_BITS];

/* The top node in the low half; above it a count of pops, against ABA. */
static _Atomic uint64_t free_stack;

static unsigned chunk_of(uint32_t slot)
{
	return 32U - (unsigned)__builtin_clz(slot / AQS_POOL_RESERVE);
}

static uint32_t first_slot(unsigned chunk)
{
	return AQS_POOL_RESERVE << (chunk - 1);
}

/* NULL if the slot's chunk is not mapped. */
static struct aqs_node *node_in(uint32_t slot)
{
	if (caa_likely(slot < AQS_POOL_RESERVE))
		return &reserve[slot];

	unsigned chunk = chunk_of(slot);
	/* Relaxed: a chunk starts as the kernel's zeroes, so there is nothing to publish. */
	struct aqs_node *nodes = atomic_load_explicit(&chunks[chunk], memory_order_relaxed);

	return nodes ? &nodes[slot - first_slot(chunk)] : NULL;
}

struct aqs_node *aqs_pool_find(aqs_ref ref)
{
	uint32_t ordinal = ref >> REF_SHIFT;

	return ordinal && ordinal > aqs_floor(aqs_identity()) ? node_in(ordinal - 1) : NULL;
}

static bool map_chunk(unsigned chunk)
{
	size_t size = first_slot(chunk) * sizeof(struct aqs_node);
	struct aqs_node *nodes = aqs_os_map(size);
	struct aqs_node *none = NULL;

	if (!nodes)
		return false;
	if (!atomic_compare_exchange_strong_explicit(&chunks[chunk], &none, nodes,
						     memory_order_relaxed, memory_order_relaxed))
		aqs_os_unmap(nodes, size);
	return true;
}

static __attribute__((cold, noinline)) struct aqs_node *carve(void)
{
	/* Fixes the floor before the count can pass it. */
	aqs_identity();

	/* Relaxed: the count only deals out numbers. */
	uint32_t slot = atomic_load_explicit(&aqs_slots_carved, memory_order_relaxed);

	do {
		if (slot == MAX_SLOTS || (!node_in(slot) && !map_chunk(chunk_of(slot))))
			return NULL;
	} while (!atomic_compare_exchange_weak_explicit(
		&aqs_slots_carved, &slot, slot + 1, memory_order_relaxed, memory_order_relaxed));

	struct aqs_node *node = node_in(slot);

	node->ref = (slot + 1) << REF_SHIFT;
	atomic_store_explicit(&node->lease, TAKEN, memory_order_relaxed);
	return node;
}

static struct aqs_node *pop(void)
{
	/* Acquire, here and on retry: pairs with the release in push(), for the link. */
	uint64_t top = atomic_load_explicit(&free_stack, memory_order_acquire);
	struct aqs_node *node;

	while ((node = aqs_pool_find((aqs_ref)top))) {
		uint32_t lease = atomic_load_explicit(&node->lease, memory_order_relaxed);
		uint64_t rest = ((top >> 32) + 1) << 32 | (lease & ~LEASE_BITS);

		if (!atomic_compare_exchange_weak_explicit(
			    &free_stack, &top, rest, memory_order_acquire, memory_order_acquire))
			continue;
		/* Acquire: pairs with the release in aqs_pool_put(). */
		if (!(atomic_exchange_explicit(&node->lease, TAKEN, memory_order_acquire) & TAKEN))
			break;
		top = atomic_load_explicit(&free_stack, memory_order_acquire);
	}
	return node;
}

static void push(struct aqs_node *node)
{
	uint64_t top = atomic_load_explicit(&free_stack, memory_order_relaxed);

	/* Release: pairs with the acquires in pop(). */
	do {
		atomic_store_explicit(&node->lease, (aqs_ref)top | LISTED | TAKEN,
				      memory_order_relaxed);
	} while (!atomic_compare_exchange_weak_explicit(
		&free_stack, &top, top >> 32 << 32 | node->ref, memory_order_release,
		memory_order_relaxed));
}

struct aqs_node *aqs_pool_get(void)
{
	struct aqs_node *node = aqs_pool_find(aqs_self.last_node);

	/* Acquire: pairs with the release in aqs_pool_put(). */
	if (node && !(atomic_fetch_or_explicit(&node->lease, TAKEN, memory_order_acquire) & TAKEN))
		return node;
	node = pop();
	if (!node)
		node = carve();
	if (node)
		aqs_self.last_node = node->ref;
	return node;
}

void aqs_pool_put(struct aqs_node *node)
{
	for (;;) {
		uint32_t lease = atomic_load_explicit(&node->lease, memory_order_relaxed);

		if (!(lease & LISTED))
			push(node);
		/* Release: pairs with the acquires that set TAKEN. */
		else if (atomic_compare_exchange_weak_explicit(&node->lease, &lease, lease & ~TAKEN,
							       memory_order_release,
							       memory_order_relaxed))
			return;
	}
}
