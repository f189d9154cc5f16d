/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * table.h - hands out entries of the open record's tables, without locks.
 */
#ifndef AQS_STATS_TABLE_H
#define AQS_STATS_TABLE_H

#include <stddef.h>

#include "stats/memory.h"

#pragma GCC visibility push(hidden)

/*
 * How full a table may be for an entry to be added, in sixteenths. The more detailed an entry, the
 * sooner it is refused, and its user asks again with less detail. So variety without end makes a
 * record coarser, and what comes late still finds room.
 */
enum stats_room {
	STATS_QUARTER_ROOM = 4,
	STATS_HALF_ROOM = 8,
	STATS_MOST_ROOM = 12,
	STATS_COMMON_ROOM = 14,
	STATS_ALL_ROOM = 16,
};

/* A search for the entry that has `key`. */
struct stats_search {
	enum stats_table_id table;
	enum stats_room room;
	const void *key;
	size_t key_size;
	/* If not NULL, completes a new entry before other threads can find it. */
	void (*fill)(void *entry, const void *context);
	const void *context;
};

/* Writes the tables' positions into a new header. */
void stats_tables_describe(struct stats_header *header);

/* Prepares a file just mapped. Returns false if the disk is full. */
bool stats_tables_start(void);

/* Returns the number of a new zeroed entry, or 0 if the table or the disk is full. */
uint32_t stats_table_add(enum stats_table_id table, enum stats_room room);

/* Finds or adds an entry of a table that has keys. Returns its number, or 0 if there is no room. */
uint32_t stats_table_intern(const struct stats_search *search);

uint64_t stats_hash(const void *bytes, size_t size);

/*
 * `alone` says that a lock of the program's keeps every other writer of the counter away.
 * Relaxed, here and for every other counter: each is a figure of its own and orders nothing.
 */
static inline void stats_add(_Atomic uint64_t *counter, uint64_t amount, bool alone)
{
	if (amount == 0)
		return;
	if (alone)
		atomic_store_explicit(counter,
				      atomic_load_explicit(counter, memory_order_relaxed) + amount,
				      memory_order_relaxed);
	else
		atomic_fetch_add_explicit(counter, amount, memory_order_relaxed);
}

void stats_raise(_Atomic uint64_t *max, uint64_t value);
void stats_times_add(struct stats_times *times, uint64_t ns, bool alone);

#pragma GCC visibility pop

#endif
