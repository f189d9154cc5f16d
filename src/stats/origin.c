/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * origin.c - see origin.h.
 */
#include "stats/origin.h"

#include "stats/module.h"
#include "stats/stack.h"

struct first_lock {
	const void *address;
	stats_place place;
	uint32_t first_use;
	bool partial;
};

static void fill_lock(void *entry, const void *context)
{
	const struct first_lock *first = context;
	struct stats_lock *lock = entry;

	lock->address = (uintptr_t)first->address;
	lock->place = first->place;
	lock->partial = first->partial;
	STATS_SET(lock->first_use,
		  lock->origin.flags & STATS_BY_INIT ? first->first_use : lock->origin.stack);
	/* Release: a reader of the file skips the entry until it has a kind. */
	atomic_store_explicit(&lock->kind, lock->origin.kind, memory_order_release);
}

static struct stats_search search_for(const struct stats_origin *origin,
				      const struct first_lock *first, enum stats_room room)
{
	return (struct stats_search){STATS_LOCKS, room, origin, sizeof(*origin), fill_lock, first};
}

uint32_t stats_origin_with(const void *address, uint32_t number, enum stats_origin_flag flag)
{
	struct stats_lock *model = &stats_memory->file.locks[number];
	struct stats_origin origin = model->origin;
	struct first_lock first = {address, model->place ? stats_place_of((uintptr_t)address) : 0,
				   STATS_GET(model->first_use), model->partial};
	struct stats_search search = search_for(&origin, &first, STATS_ALL_ROOM);

	origin.flags |= (uint16_t)flag;
	return stats_table_intern(&search);
}

uint32_t stats_origin_here(const void *address, struct stats_origin origin, enum stats_room room)
{
	struct first_lock first = {.address = address, .place = stats_place_of((uintptr_t)address)};
	struct stats_search search = search_for(&origin, &first, STATS_QUARTER_ROOM);
	struct stats_trace trace;
	uint32_t number = 0;

	stats_trace_here(&trace, STATS_ORIGIN_FRAMES);
	origin.variable = first.place;
	if (origin.variable != 0) {
		stats_trace_intern(&trace, NULL, &origin.stack);
		number = stats_table_intern(&search);
	}
	if (number != 0)
		return number;

	origin.variable = 0;
	search.room = STATS_COMMON_ROOM;
	number = stats_trace_intern(&trace, &search, &origin.stack);
	if (number == 0 && room == STATS_ALL_ROOM) {
		first.partial = true;
		search.room = room;
		number = stats_trace_intern(&trace, &search, &origin.stack);
	}
	if (number != 0 && stats_kind_is_lock(origin.kind) &&
	    stats_memory->file.locks[number].address != (uintptr_t)address)
		return stats_origin_with(address, number, STATS_CROWD);
	return number;
}
