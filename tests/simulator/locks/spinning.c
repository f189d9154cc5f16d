/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * spinning.c - two locks that never sleep: test-and-set, and Mellor-Crummey and Scott's queue, in
 * which each waiter spins on a line of its own.
 */
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "../machine.h"
#include "locks.h"

#define MOST_NESTED 2

static void tas_lock(void *mutex)
{
	while (atomic_exchange_explicit((_Atomic uint32_t *)mutex, 1, memory_order_acquire))
		simulate_relax();
}

static void tas_unlock(void *mutex)
{
	atomic_store_explicit((_Atomic uint32_t *)mutex, 0, memory_order_release);
}

const struct contender tas_contender = {.lock = tas_lock, .unlock = tas_unlock};

static struct node {
	struct node *_Atomic next;
	atomic_bool waiting;
} APART nodes[MAX_THREADS * MOST_NESTED];

static atomic_uint threads_seen;

/* The node for this thread's next lock. Locks are released in the reverse order. */
static __thread struct node *spare;

static void mcs_lock(void *mutex)
{
	if (!spare)
		spare = &nodes[MOST_NESTED * threads_seen++];

	struct node *node = spare++;

	atomic_store_explicit(&node->next, NULL, memory_order_relaxed);
	atomic_store_explicit(&node->waiting, true, memory_order_relaxed);

	struct node *ahead = atomic_exchange((struct node * _Atomic *)mutex, node);

	if (!ahead)
		return;
	atomic_store_explicit(&ahead->next, node, memory_order_release);
	while (atomic_load_explicit(&node->waiting, memory_order_acquire))
		spin_on(node);
}

static void mcs_unlock(void *mutex)
{
	struct node *node = --spare, *last = node, *next = node->next;

	if (!next && atomic_compare_exchange_strong((struct node * _Atomic *)mutex, &last, NULL))
		return;
	for (; !next; next = node->next)
		spin_on(node);
	atomic_store_explicit(&next->waiting, false, memory_order_release);
}

static void mcs_wait(void *cond, void *mutex)
{
	futex_cond_wait(cond, mutex, mcs_unlock, mcs_lock);
}

const struct contender mcs_contender = {
	.lock = mcs_lock,
	.unlock = mcs_unlock,
	.wait = mcs_wait,
	.signal = futex_cond_signal,
	.broadcast = futex_cond_broadcast,
};
