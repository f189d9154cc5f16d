/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.c - the index from addresses to lock entries.
 */
#include "stats/locks.h"

#include "stats/origin.h"
#include "stats/stack.h"

static uint32_t number_in(uint64_t slot)
{
	return (uint32_t)(slot % STATS_IN_CROWD);
}

static bool is_for(uint64_t slot, uint64_t key)
{
	return (slot ^ key) >> STATS_KIND_SHIFT == 0;
}

/* Returns the lock's slot and leaves its content in `seen`, or returns NULL. */
static _Atomic uint64_t *look_up(const void *address, enum stats_kind kind, uint64_t *seen)
{
	_Atomic uint64_t *home = stats_home_slot(stats_memory, address);

	/* Slots are freed, so a free one does not end the search. */
	for (size_t probe = 0; probe < STATS_PROBES; probe++) {
		/* Acquire: pairs with the release in publish(). */
		*seen = atomic_load_explicit(&home[probe], memory_order_acquire);
		if (is_for(*seen, stats_slot_key(address, kind)))
			return &home[probe];
	}
	return NULL;
}

static uint64_t slot_content(const void *address, enum stats_kind kind, uint32_t number)
{
	bool crowd = number == 0 || stats_lock_has(number, STATS_CROWD);

	return stats_slot_key(address, kind) | (crowd ? STATS_IN_CROWD : 0) | number;
}

/*
 * Release: pairs with the acquires in look_up(), in stats_lock_at_home() and in a lost race here.
 * Publishes the mapping, the entry and the mark.
 */
static bool publish(_Atomic uint64_t *slot, uint64_t *seen, uint64_t content)
{
	return atomic_compare_exchange_strong_explicit(slot, seen, content, memory_order_acq_rel,
						       memory_order_acquire);
}

/* The first free slot, or else that of a lock that has most likely gone and will not be missed. */
static _Atomic uint64_t *slot_to_take(const void *address, uint64_t key, uint64_t *seen)
{
	_Atomic uint64_t *home = stats_home_slot(stats_memory, address);
	size_t probe;

	for (probe = 0; probe < STATS_PROBES; probe++) {
		/* Acquire, here and below: pairs with the release in publish(). */
		*seen = atomic_load_explicit(&home[probe], memory_order_acquire);
		if (*seen == 0 || is_for(*seen, key))
			return &home[probe];
	}
	for (probe = 0;; probe++) {
		*seen = atomic_load_explicit(&home[probe], memory_order_acquire);
		if (probe == STATS_PROBES - 1 || (*seen & STATS_IN_CROWD) ||
		    !stats_kind_is_lock(STATS_GET(stats_memory->file.locks[number_in(*seen)].kind)))
			return &home[probe];
	}
}

/* Returns the entry number, which is another thread's choice if that got there first. */
static uint32_t add(const struct stats_object *object, enum stats_origin_flag flags,
		    enum stats_room room)
{
	struct stats_origin origin = {.kind = (uint16_t)object->kind, .flags = (uint16_t)flags};
	uint32_t number = stats_origin_here(object->address, origin, room);
	uint64_t content = slot_content(object->address, object->kind, number);
	_Atomic uint64_t *slot;
	uint64_t seen;

	do {
		slot = slot_to_take(object->address, content, &seen);
		if (is_for(seen, content) && number_in(seen) != 0)
			return number_in(seen);
	} while (!publish(slot, &seen, content));
	if (!object->mark || (flags & STATS_BY_INIT))
		stats_add(&stats_memory->file.locks[number].instances, 1, false);
	return number;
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
		if ((seen ^ key) >> (STATS_KIND_SHIFT + STATS_KIND_BITS) == 0 &&
		    !(mark && stats_is_marked(mark)))
			atomic_compare_exchange_strong_explicit(
				&home[probe], &seen, 0, memory_order_relaxed, memory_order_relaxed);
	}
}

/* Returns whether this call is the first in this record: a mark tells which generation set it. */
static bool set_mark(const struct stats_object *object)
{
	uint8_t mark = (uint8_t)(STATS_GET(stats_memory->own.generation) % UINT8_MAX + 1);

	if (!stats_is_marked(object->mark))
		free_slots(object->address, object->mark);
	else if (STATS_GET(*object->mark) == mark)
		return false;
	/* Release: pairs with the acquire in stats_is_marked(). */
	return atomic_exchange_explicit(object->mark, mark, memory_order_release) != mark;
}

void stats_lock_made(const struct stats_object *object, enum stats_origin_flag flags)
{
	stats_lock_forget(object->address);
	if (object->mark)
		set_mark(object);
	add(object, flags | STATS_BY_INIT, STATS_COMMON_ROOM);
}

uint32_t stats_lock_find(const struct stats_object *object, enum stats_room room)
{
	bool is_new = object->mark && set_mark(object);
	uint64_t seen;
	bool known = look_up(object->address, object->kind, &seen);
	uint32_t number = known ? number_in(seen) : 0;

	if (number == 0 && (!known || room == STATS_ALL_ROOM))
		number = add(object, 0, room);
	if (number == 0)
		return 0;

	struct stats_lock *lock = &stats_memory->file.locks[number];
	uint32_t stack;

	stats_add(&lock->instances, is_new, false);
	if (STATS_GET(lock->first_use) == 0)
		STATS_SET(lock->first_use, stats_intern_here(STATS_ORIGIN_FRAMES, NULL, &stack));
	return number;
}

uint32_t stats_lock_known(const void *address, enum stats_kind kind)
{
	uint64_t seen;

	return look_up(address, kind, &seen) ? number_in(seen) : 0;
}

void stats_lock_signaled(const void *address)
{
	struct stats_lock *locks = stats_memory->file.locks;
	uint64_t seen;
	_Atomic uint64_t *slot = look_up(address, STATS_SEM, &seen);
	uint32_t from = slot ? number_in(seen) : 0;
	uint32_t to = from != 0 ? stats_origin_with(address, from, STATS_SIGNALED) : 0;

	if (to != 0 && to != from && publish(slot, &seen, slot_content(address, STATS_SEM, to))) {
		stats_add(&locks[from].instances, UINT64_MAX, false);
		stats_add(&locks[to].instances, 1, false);
	}
}

uint64_t stats_lock_count(uint32_t number)
{
	return atomic_fetch_add_explicit(stats_counter(stats_memory, number), 1,
					 memory_order_relaxed);
}

void stats_lock_forget(const void *address)
{
	free_slots(address, NULL);
}
