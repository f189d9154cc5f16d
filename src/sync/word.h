/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * word.h - the fast path of a lock: one compare-and-swap between two known
 * states, or a plain store while the process has a single thread. Not for
 * anything that a signal handler may use.
 */
#ifndef AQS_SYNC_WORD_H
#define AQS_SYNC_WORD_H

#include <sys/single_threaded.h>
#include <urcu/compiler.h>

#include "core/sync.h"

static inline __attribute__((always_inline)) bool
aqs_word_swap(struct aqs_sync *sync, uint64_t from, uint64_t to, memory_order order)
{
	if (!__libc_single_threaded)
		return atomic_compare_exchange_strong_explicit(&sync->state, &from, to, order,
							       memory_order_relaxed);
	/* Relaxed: pthread_create() orders this before any other thread's access. */
	if (caa_unlikely(atomic_load_explicit(&sync->state, memory_order_relaxed) != from))
		return false;
	atomic_store_explicit(&sync->state, to, memory_order_relaxed);
	return true;
}

/* Acquire: pairs with aqs_word_give() and with the releases in core/state.h. */
static inline bool aqs_word_take(struct aqs_sync *sync, uint64_t from, uint64_t to)
{
	return aqs_word_swap(sync, from, to, memory_order_acquire);
}

/* Release: pairs with aqs_word_take() and with the acquires in core/state.h. */
static inline bool aqs_word_give(struct aqs_sync *sync, uint64_t from, uint64_t to)
{
	return aqs_word_swap(sync, from, to, memory_order_release);
}

#endif
