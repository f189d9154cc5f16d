/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.c - the index from addresses to lock entries.
 */
#include "stats/locks.h"

#include "stats/module.h"
#include "stats/stack.h"

AQS_THREAD_LOCAL size_t stats_stripe;
static AQS_THREAD_LOCAL bool has_stripe;

static uint32_t number_in(uint64_t slot)
{
	return (uint32_t)(slot & ((1U << STATS_NUMBER_BITS) - 1));
}

static uint32_t look_up(const struct stats_object *object)
{
	_Atomic uint64_t *home = stats_home_slot(stats_memory, object->address);
	uint64_t key = stats_slot_key(object->address, object->kind);

	/* Slots are freed, so a free one does not end the search. */
	for (size_t probe = 0; probe < STATS_PROBES; probe++) {
		/* Acquire: pairs with the release in publish(). */
		uint64_t seen = atomic_load_explicit(&home[probe], memory_order_acquire);

		if ((seen ^ key) >> STATS_NUMBER_BITS == 0)
			return number_in(seen);
	}
	return 0;
}

/* Returns `number`, or that of a thread that got there first, or 0 if no slot is free. */
static uint32_t publish(const struct stats_object *object, uint32_t number)
{
	_Atomic uint64_t *home = stats_home_slot(stats_memory, object->address);
	uint64_t key = stats_slot_key(object->address, object->kind);

	for (size_t probe = 0; probe < STATS_PROBES; probe++) {
		uint64_t seen = 0;

		/* Release: pairs with the acquires in look_up(), in stats_counter_at_home() and
		 * in a lost race here. Publishes the mapping, the entry and the mark. */
		if (atomic_compare_exchange_strong_explicit(&home[probe], &seen, key | number,
							    memory_order_acq_rel,
							    memory_order_acquire))
			return number;
		if ((seen ^ key) >> STATS_NUMBER_BITS == 0)
			return number_in(seen);
	}
	return 0;
}

static uint32_t add(const struct stats_object *object, enum stats_room room)
{
	uint32_t number = stats_table_add(STATS_LOCKS, STATS_COMMON_ROOM);
	bool partial = number == 0;

	if (partial && room == STATS_ALL_ROOM)
		number = stats_table_add(STATS_LOCKS, room);
	if (number == 0)
		return 0;

	struct stats_lock *lock = &stats_memory->file.locks[number];
	lock->address = (uintptr_t)object->address;
	lock->place = stats_place_of((uintptr_t)object->address);
	lock->first_use = stats_stack_here(room);
	lock->partial = partial;
	/* Release: a reader of the file skips the entry until it has a kind. */
	atomic_store_explicit(&lock->kind, object->kind, memory_order_release);

	/* The walk took long enough for another thread to have added the same lock. */
	uint32_t winner = look_up(object);
	if (winner == 0)
		winner = publish(object, number);
	if (winner != number)
		atomic_store_explicit(&lock->kind, 0, memory_order_relaxed);
	return winner;
}

static void take_stripe(void)
{
	/* Relaxed: only shares out numbers. */
	uint32_t given = atomic_fetch_add_explicit(&stats_memory->own.stripes_given, 1,
						   memory_order_relaxed);

	stats_stripe = (size_t)(given % STATS_STRIPES) * STATS_MAX_LOCKS;
	has_stripe = true;
}

/*
 * Frees the slots of `address`, unless `mark` gets set meanwhile. A lock is marked before its entry
 * is published, so an entry that is found while there is no mark is an earlier lock's.
 */
static void free_slots(const void *address, const _Atomic uint8_t *mark)
{
	_Atomic uint64_t *home = stats_home_slot(stats_memory, address);
	uint64_t key = stats_slot_key(address, STATS_MUTEX);

	for (size_t probe = 0; probe < STATS_PROBES; probe++) {
		/* Acquire: pairs with the release in publish(), and keeps the mark's load after it.
		 */
		uint64_t seen = atomic_load_explicit(&home[probe], memory_order_acquire);

		/* Relaxed: a free slot publishes nothing. */
		if ((seen ^ key) >> (STATS_NUMBER_BITS + STATS_KIND_BITS) == 0 &&
		    !(mark && stats_is_marked(mark)))
			atomic_compare_exchange_strong_explicit(
				&home[probe], &seen, 0, memory_order_relaxed, memory_order_relaxed);
	}
}

uint32_t stats_lock_find(const struct stats_object *object, enum stats_room room)
{
	if (!has_stripe)
		take_stripe();
	if (object->mark && !stats_is_marked(object->mark)) {
		free_slots(object->address, object->mark);
		/* Release: pairs with the acquire in stats_is_marked(). */
		atomic_store_explicit(object->mark, 1, memory_order_release);
	}

	uint32_t number = look_up(object);
	return number != 0 ? number : add(object, room);
}

uint64_t stats_lock_count(uint32_t number)
{
	return atomic_fetch_add_explicit(stats_counter(number), 1, memory_order_relaxed);
}

void stats_lock_forget(const void *address)
{
	free_slots(address, NULL);
}
