/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.h - finds a lock's entry from its address, and counts its acquisitions.
 *
 * A slot of the index is one word, so it changes atomically:
 *
 *   | address / 16 (44 bits) | kind (4 bits) | entry number (16 bits) |     0 when free
 *
 * A lock is within STATS_PROBES slots of its home slot, nearly always in it. Only that case is
 * inline. It reads the index, which changes only when locks come and go, and writes the calling
 * thread's stripe of the counters, so it moves no cache line between processors.
 */
#ifndef AQS_STATS_LOCKS_H
#define AQS_STATS_LOCKS_H

#include "core/hash.h"
#include "core/process.h"
#include "stats/table.h"

#pragma GCC visibility push(hidden)

enum {
	STATS_NUMBER_BITS = 16,
	STATS_KIND_BITS = 4,
};

_Static_assert(STATS_MAX_LOCKS <= 1 << STATS_NUMBER_BITS, "an entry number fits in a slot");

/* Where this thread's stripe starts in the counters. Any stripe is correct, the initial one too. */
extern AQS_THREAD_LOCAL size_t stats_stripe;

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
	return ((uintptr_t)address >> 4 << STATS_KIND_BITS | kind) << STATS_NUMBER_BITS;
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

/* Returns the lock's counter for this thread, or NULL if it takes stats_lock_find() to tell. */
static inline _Atomic uint64_t *stats_counter_at_home(struct stats_object object)
{
	if (caa_unlikely(object.mark && !stats_is_marked(object.mark)))
		return NULL;

	struct stats_memory *memory = stats_memory;
	/* Acquire: pairs with the release in publish(), after which the file is mapped. */
	uint64_t slot =
		atomic_load_explicit(stats_home_slot(memory, object.address), memory_order_acquire);
	uint64_t number = slot ^ stats_slot_key(object.address, object.kind);

	if (caa_unlikely(number >= STATS_MAX_LOCKS))
		return NULL;
	return &memory->file.counts[stats_stripe + number];
}

static inline _Atomic uint64_t *stats_counter(uint32_t number)
{
	return &stats_memory->file.counts[stats_stripe + number];
}

/*
 * Returns the lock's entry number, adding the entry if this is its first use, or 0 if there is no
 * room. The record must be open, and the object must stay valid during the call.
 */
uint32_t stats_lock_find(const struct stats_object *object, enum stats_room room);

/* Counts an acquisition of entry `number`, and returns how many its stripe had before. */
uint64_t stats_lock_count(uint32_t number);

/* Ends the life of whatever lock is at `address`: its entry stays, and the next gets a new one. */
void stats_lock_forget(const void *address);

#pragma GCC visibility pop

#endif
