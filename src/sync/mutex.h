/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * mutex.h - the mutex: exclusive mode, with one bit of state.
 *
 * It is laid over pthread_mutex_t so that a debugger, or a program that peeks,
 * finds what glibc would have put there:
 *
 *   offset  0  __lock    low half of the state: 1 when held, plus the core's bits
 *           4  __count   high half of the state: depth of a recursive mutex
 *           8  __owner   holder's thread id
 *          12            acquisitions, for the waiting policy
 *          16  __kind
 *          32            condition waiters that will lock it again
 *
 * The holder writes the depth with plain stores; everything else carries the
 * high half over unchanged. Both architectures order such mixed-size accesses,
 * as the kernel's qspinlock also requires. The other fields are written only
 * by the holder, so are relaxed: the state word orders them.
 */
#ifndef AQS_SYNC_MUTEX_H
#define AQS_SYNC_MUTEX_H

#include "core/condition.h"
#include "core/patience.h"
#include "sync/word.h"

#pragma GCC visibility push(hidden)

enum aqs_mutex_type {
	AQS_MUTEX_NORMAL,
	AQS_MUTEX_RECURSIVE,
	AQS_MUTEX_ERRORCHECK,
	AQS_MUTEX_ADAPTIVE, /* the same as normal: every mutex adapts */
};

#define AQS_MUTEX_TYPE_BITS 3U
#define AQS_MUTEX_HELD      UINT64_C(1)

struct aqs_mutex {
	union {
		struct aqs_sync sync;
		struct {
			uint32_t lock;
			_Atomic uint32_t depth;
		};
	};
	union {
		struct {
			_Atomic uint32_t owner;
			_Atomic uint32_t turns;
		};
		_Atomic uint64_t owner_and_turns;
	};
	_Atomic uint32_t kind;
	uint32_t unused[3];
	_Atomic uint32_t users;
};

static inline uint32_t aqs_mutex_kind(const struct aqs_mutex *mutex)
{
	return atomic_load_explicit(&mutex->kind, memory_order_relaxed);
}

/* Whether the type keeps no account of who may lock and unlock. */
static inline bool aqs_mutex_type_is_plain(uint32_t kind)
{
	kind &= AQS_MUTEX_TYPE_BITS;
	return kind == AQS_MUTEX_NORMAL || kind == AQS_MUTEX_ADAPTIVE;
}

/* One store for both fields: the unlock's atomic has to wait for every store before it. */
static inline void aqs_mutex_note_owner(struct aqs_mutex *mutex, uint32_t tid)
{
	uint64_t turns = aqs_next_turn(&mutex->turns);

	atomic_store_explicit(&mutex->owner_and_turns, turns << 32 | tid, memory_order_relaxed);
}

/* Takes a mutex that is free and that nobody has a claim to, and leaves it in state `held`. */
static inline bool aqs_mutex_take(enum aqs_word_path path, struct aqs_mutex *mutex, uint64_t held,
				  uint32_t tid)
{
	if (caa_unlikely(!aqs_word_take_by(path, &mutex->sync, 0, held)))
		return false;
	aqs_mutex_note_owner(mutex, tid);
	return true;
}

/* For an untimed lock: see word.h. */
static inline enum aqs_word_path aqs_mutex_lock_path(const struct aqs_mutex *mutex)
{
	return caa_unlikely((aqs_mutex_kind(mutex) & AQS_MUTEX_TYPE_BITS) == AQS_MUTEX_ADAPTIVE)
		       ? AQS_WORD_ATOMIC
		       : AQS_WORD_SHORTCUT;
}

/* aqs_mutex_take() for a plain type, with no call. */
static inline bool aqs_mutex_lock_fast_by(enum aqs_word_path path, struct aqs_mutex *mutex)
{
	uint32_t tid;

	return aqs_tid_at_hand(&tid) && aqs_mutex_take(path, mutex, AQS_MUTEX_HELD, tid);
}

static inline bool aqs_mutex_lock_fast(struct aqs_mutex *mutex)
{
	return aqs_mutex_lock_fast_by(aqs_mutex_lock_path(mutex), mutex);
}

/* For a plain type: releases a mutex that has no queue to be served. */
static inline bool aqs_mutex_unlock_fast(struct aqs_mutex *mutex)
{
	atomic_store_explicit(&mutex->owner, 0, memory_order_relaxed);
	return aqs_word_give_by(AQS_WORD_SHORTCUT, &mutex->sync, AQS_MUTEX_HELD, 0);
}

/* What is left to do when the function above has failed. */
int aqs_mutex_lock_slow(struct aqs_mutex *mutex, const struct aqs_deadline *deadline);
int aqs_mutex_unlock_slow(struct aqs_mutex *mutex);

/* For any type. These return 0 or an errno value, as their POSIX namesakes do. */
void aqs_mutex_init(struct aqs_mutex *mutex, uint32_t kind);
int aqs_mutex_destroy(struct aqs_mutex *mutex);
int aqs_mutex_lock(struct aqs_mutex *mutex, const struct aqs_deadline *deadline);
int aqs_mutex_trylock(struct aqs_mutex *mutex);
int aqs_mutex_unlock(struct aqs_mutex *mutex);

/*
 * Describes the mutex for a condition wait. `request` must last as long as
 * `guard`; if it is NULL, the hooks do all the work and nothing is transferred.
 */
void aqs_mutex_guard(struct aqs_mutex *mutex, struct aqs_guard *guard, struct aqs_request *request);

#pragma GCC visibility pop

#endif
