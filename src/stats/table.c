/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * table.c - hands out entries of the open record's tables, without locks.
 *
 * Invariant: every page of an entry below a table's `used` has its disk space, so no store to an
 * entry can raise SIGBUS.
 */
#include "stats/table.h"

#include <errno.h>
#include <linux/futex.h>
#include <string.h>

#include "core/hash.h"
#include "stats/system.h"

enum {
	SMALLEST_PAGE = 4096,
};

struct shape {
	size_t offset;
	size_t entry_size;
	uint32_t capacity;
	size_t index_offset; /* in struct stats_private, if its entries have keys */
	size_t key_offset;
};

#define SHAPE(member, capacity)                                                                    \
	offsetof(struct stats_file, member), sizeof(stats_memory->file.member[0]), capacity
#define INDEX(member) offsetof(struct stats_private, member)

static const struct shape shapes[STATS_TABLES] = {
	[STATS_LOCKS] = {SHAPE(locks, STATS_MAX_LOCKS), INDEX(origin_index),
			 offsetof(struct stats_lock, origin)},
	[STATS_COUNTS] = {SHAPE(counts, STATS_MAX_LOCKS), 0, 0},
	[STATS_HOLDS] = {SHAPE(holds, STATS_MAX_LOCKS), 0, 0},
	[STATS_WAITS] = {SHAPE(waits, STATS_MAX_WAITS), 0, 0},
	[STATS_SITES] = {SHAPE(sites, STATS_MAX_SITES), INDEX(site_index), 0},
	[STATS_STACKS] = {SHAPE(stacks, STATS_MAX_STACKS), INDEX(stack_index), 0},
	[STATS_MODULES] = {SHAPE(modules, STATS_MAX_MODULES), INDEX(module_index), 0},
	[STATS_HOLDERS] = {SHAPE(holders, STATS_MAX_HOLDERS), INDEX(holder_index), 0},
	[STATS_THREADS] = {SHAPE(threads, STATS_MAX_THREADS), 0, 0},
};

void stats_tables_describe(struct stats_header *header)
{
	for (int table = 0; table < STATS_TABLES; table++) {
		header->tables[table].offset = shapes[table].offset;
		header->tables[table].capacity = shapes[table].capacity;
	}
}

static size_t entry_offset(enum stats_table_id table, size_t number)
{
	return shapes[table].offset + number * shapes[table].entry_size;
}

static void *at_offset(size_t offset)
{
	return (char *)&stats_memory->file + offset;
}

/*
 * Has the kernel add 0 to a word of the page, atomically. Where our own store would raise SIGBUS
 * for lack of disk space, the kernel's gives EFAULT.
 */
static bool back_page(size_t offset)
{
	void *page = at_offset(offset - offset % SMALLEST_PAGE);

	return STATS_SYSCALL(futex, page, FUTEX_WAKE_OP_PRIVATE, 0, 0, page,
			     FUTEX_OP(FUTEX_OP_ADD, 0, FUTEX_OP_CMP_EQ, 0)) != -EFAULT;
}

/* Backs the page that an entry ends in, unless the entry before it did. None exceeds a page. */
static bool back_entry(enum stats_table_id table, size_t number, bool first)
{
	size_t start = entry_offset(table, number);
	size_t last = start + shapes[table].entry_size - 1;

	if (first)
		return back_page(start) && back_page(last);
	return last / SMALLEST_PAGE == (start - 1) / SMALLEST_PAGE || back_page(last);
}

static bool back_row(enum stats_table_id table, uint32_t number)
{
	if (table == STATS_LOCKS) {
		for (size_t stripe = 0; stripe < STATS_STRIPES; stripe++)
			if (!back_entry(STATS_COUNTS, stripe * STATS_MAX_LOCKS + number,
					number == 0))
				return false;
		if (!back_entry(STATS_HOLDS, number, number == 0))
			return false;
	}
	return back_entry(table, number, number == (table == STATS_LOCKS ? 0 : 1));
}

bool stats_tables_start(void)
{
	/* Lock 0 has counters: those of the locks that are dropped. */
	return back_page(0) && back_row(STATS_LOCKS, 0);
}

uint32_t stats_table_add(enum stats_table_id table, enum stats_room room)
{
	/* Relaxed throughout: this only shares out numbers; the entry's user publishes it. */
	_Atomic uint32_t *used = &stats_memory->file.header.tables[table].used;
	atomic_bool *disk_full = &stats_memory->own.disk_full;
	uint32_t limit = shapes[table].capacity / STATS_ALL_ROOM * room;
	uint32_t seen = atomic_load_explicit(used, memory_order_relaxed);
	uint32_t number;

	do {
		number = seen > 0 ? seen : 1;
		if (number >= limit || atomic_load_explicit(disk_full, memory_order_relaxed))
			return 0;
		if (!back_row(table, number)) {
			atomic_store_explicit(disk_full, true, memory_order_relaxed);
			return 0;
		}
	} while (!atomic_compare_exchange_weak_explicit(
		used, &seen, number + 1, memory_order_relaxed, memory_order_relaxed));
	return number;
}

uint64_t stats_hash(const void *bytes, size_t size)
{
	uint64_t hash = size;

	for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
		uint64_t word = 0;

		if (size - done >= sizeof(word))
			memcpy(&word, (const char *)bytes + done, sizeof(word));
		else
			memcpy(&word, (const char *)bytes + done, size - done);
		hash = aqs_hash(hash ^ word, 64);
		hash ^= hash >> 32;
	}
	return hash;
}

static void *key_of(enum stats_table_id table, uint32_t number)
{
	return at_offset(entry_offset(table, number) + shapes[table].key_offset);
}

static uint32_t add_filled(const struct stats_search *search)
{
	uint32_t number = stats_table_add(search->table, search->room);

	if (number != 0) {
		memcpy(key_of(search->table, number), search->key, search->key_size);
		if (search->fill)
			search->fill(at_offset(entry_offset(search->table, number)),
				     search->context);
	}
	return number;
}

uint32_t stats_table_intern(const struct stats_search *search)
{
	_Atomic uint32_t *index =
		(void *)((char *)&stats_memory->own + shapes[search->table].index_offset);
	size_t slots = (size_t)shapes[search->table].capacity * STATS_INDEX_SPREAD; /* 2^n */
	uint64_t hash = stats_hash(search->key, search->key_size);
	uint32_t added = 0;

	for (size_t probe = 0; probe < STATS_PROBES; probe++) {
		_Atomic uint32_t *slot = &index[(hash + probe) & (slots - 1)];
		/* Acquire, here and on a lost race: pairs with the release of the CAS below. */
		uint32_t number = atomic_load_explicit(slot, memory_order_acquire);

		if (number == 0) {
			if (added == 0)
				added = add_filled(search);
			if (added == 0 || atomic_compare_exchange_strong_explicit(
						  slot, &number, added, memory_order_acq_rel,
						  memory_order_acquire))
				return added;
		}
		if (memcmp(key_of(search->table, number), search->key, search->key_size) == 0)
			return number;
	}
	return added;
}

void stats_raise(_Atomic uint64_t *max, uint64_t value)
{
	uint64_t seen = STATS_GET(*max);

	while (value > seen && !STATS_SWAP(*max, &seen, value))
		continue;
}

void stats_times_add(struct stats_times *times, uint64_t ns, bool alone)
{
	stats_raise(&times->max_ns, ns);
	stats_add(&times->total_ns, ns, alone);
	stats_add(&times->count, 1, alone);
}
