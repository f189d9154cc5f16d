/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * word.h - the fast path of a lock: one compare-and-swap between two known states.
 *
 * A process with a single thread can do with a plain store, unless it shares
 * the lock with another process. Programs do that to private locks by mistake,
 * and get away with it wherever glibc stays atomic. So the shortcut is only for
 * the calls in which glibc takes it too: an untimed lock of a mutex that is not
 * adaptive, and the unlock of any mutex.
 */
#ifndef AQS_SYNC_WORD_H
#define AQS_SYNC_WORD_H

#include <urcu/compiler.h>

#include "core/process.h"
#include "core/sync.h"

enum aqs_word_path {
	AQS_WORD_ATOMIC,
	AQS_WORD_SHORTCUT, /* if this thread is alone */
};

static inline __attribute__((always_inline)) bool aqs_word_swap(struct aqs_sync *sync,
								uint64_t from, uint64_t to,
								memory_order order,
								enum aqs_word_path path)
{
	if (caa_unlikely(path == AQS_WORD_ATOMIC) || !aqs_is_alone())
		return atomic_compare_exchange_strong_explicit(&sync->state, &from, to, order,
							       memory_order_relaxed);
	/* Relaxed: pthread_create() orders this before any other thread's access. */
	if (caa_unlikely(atomic_load_explicit(&sync->state, memory_order_relaxed) != from))
		return false;
	atomic_store_explicit(&sync->state, to, memory_order_relaxed);
	return true;
}

/* Acquire: pairs with aqs_word_give_by() and with the releases in core/state.h. */
static inline bool aqs_word_take_by(enum aqs_word_path path, struct aqs_sync *sync, uint64_t from,
				    uint64_t to)
{
	return aqs_word_swap(sync, from, to, memory_order_acquire, path);
}

/* Release: pairs with aqs_word_take_by() and with the acquires in core/state.h. */
static inline bool aqs_word_give_by(enum aqs_word_path path, struct aqs_sync *sync, uint64_t from,
				    uint64_t to)
{
	return aqs_word_swap(sync, from, to, memory_order_release, path);
}

static inline bool aqs_word_take(struct aqs_sync *sync, uint64_t from, uint64_t to)
{
	return aqs_word_take_by(AQS_WORD_ATOMIC, sync, from, to);
}

static inline bool aqs_word_give(struct aqs_sync *sync, uint64_t from, uint64_t to)
{
	return aqs_word_give_by(AQS_WORD_ATOMIC, sync, from, to);
}

#endif
