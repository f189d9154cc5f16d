/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.h - finds a lock's entry from its address, and counts its acquisitions.
 *
 * A slot of the index is one word, so it changes atomically:
 *
 *   | address / 16 (44 bits) | kind (3 bits) | crowd (1 bit) | entry number (16 bits) |   0 if free
 *
 * A lock is within STATS_PROBES slots of its home slot, nearly always in it. Only that case is
 * inline. It reads the index, which changes only when locks come and go, and writes the calling
 * thread's stripe of the counters, so it moves no cache line between processors.
 *
 * Not every lock is destroyed by a call, so the index is a cache. A lock that loses its slot is
 * filed anew at its next use.
 */
#ifndef AQS_STATS_LOCKS_H
#define AQS_STATS_LOCKS_H

#include "core/hash.h"
#include "stats/threads.h"

#pragma GCC visibility push(hidden)

enum {
	STATS_NUMBER_BITS = 16,
	STATS_IN_CROWD = 1 << STATS_NUMBER_BITS, /* other locks may count in the same entry */
	STATS_KIND_SHIFT = STATS_NUMBER_BITS + 1,
	STATS_KIND_BITS = 3,
};

_Static_assert(STATS_MAX_LOCKS <= 1 << STATS_NUMBER_BITS, "an entry number fits in a slot");

/* A lock as its caller knows it. */
struct stats_object {
	const void *address;
	enum stats_kind kind;
	/*
	 * If not NULL, a spare byte of the object that is 0 in a new one. It tells a new lock at an
	 * old address when neither was initialised or destroyed by a call, as with std::mutex.
	 */
	_Atomic uint8_t *mark;
};

static inline uint64_t stats_slot_key(const void *address, enum stats_kind kind)
{
	return ((uintptr_t)address >> 4 << STATS_KIND_BITS | kind) << STATS_KIND_SHIFT;
}

static inline _Atomic uint64_t *stats_home_slot(struct stats_memory *memory, const void *address)
{
	return &memory->own.lock_index[aqs_hash((uintptr_t)address, STATS_LOCK_INDEX_BITS)];
}

/* Acquire: pairs with the release in stats_lock_find(), before which an old lock's slot is freed.
 */
static inline bool stats_is_marked(const _Atomic uint8_t *mark)
{
	return atomic_load_explicit(mark, memory_order_acquire) != 0;
}

/* Returns the lock's entry number and STATS_IN_CROWD, or more if it takes stats_lock_find(). */
static inline uint64_t stats_lock_at_home(struct stats_memory *memory, struct stats_object object)
{
	if (caa_unlikely(object.mark && !stats_is_marked(object.mark)))
		return UINT64_MAX;
	/* Acquire: pairs with the release in publish(), after which the file is mapped. */
	return atomic_load_explicit(stats_home_slot(memory, object.address), memory_order_acquire) ^
	       stats_slot_key(object.address, object.kind);
}

static inline _Atomic uint64_t *stats_counter(struct stats_memory *memory, uint32_t number)
{
	return &memory->file.counts[stats_self.stripe + number];
}

/* For the rest, the record must be open and the object must stay valid during the call. */

/* Files a lock that the current call has initialised. */
void stats_lock_made(const struct stats_object *object, enum stats_origin_flag flags);

/* Returns the lock's entry number, filing it if this is its first use, or 0 if there is no room. */
uint32_t stats_lock_find(const struct stats_object *object, enum stats_room room);

/* The same for an object that need not be valid: files nothing. */
uint32_t stats_lock_known(const void *address, enum stats_kind kind);

/* Moves a semaphore to the STATS_SIGNALED entry of its origin. */
void stats_lock_signaled(const void *address);

static inline bool stats_lock_has(uint32_t number, enum stats_origin_flag flag)
{
	return stats_memory->file.locks[number].origin.flags & flag;
}

/* Counts an acquisition of entry `number`, and returns how many its stripe had before. */
uint64_t stats_lock_count(uint32_t number);

/* Ends the life of whatever lock is at `address`: its figures stay, and the next is filed anew. */
void stats_lock_forget(const void *address);

#pragma GCC visibility pop

#endif
