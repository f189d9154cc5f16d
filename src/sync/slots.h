/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * slots.h - one static table in which readers say what they hold.
 *
 * A row is a cache line of slots, and a slot is zero or holds a key. Rows are
 * dealt to threads in rotation, and never given back: a thread that finds its
 * row dealt to another asks for the next. So those that are running have a row
 * each, and one that exits has nothing to do. That is only a matter of speed.
 * Any thread may write any slot, and every write is a compare-and-swap.
 *
 * Orderings. Slots are one side of the store-then-load pair in bias.h, and so
 * are sequentially consistent. Emptying one also releases a reader's section to
 * whoever sees that, or any later value.
 */
#ifndef AQS_SYNC_SLOTS_H
#define AQS_SYNC_SLOTS_H

#include <stddef.h>

#include "core/process.h"

#pragma GCC visibility push(hidden)

#define AQS_ROWS       512U
#define AQS_ROW_SLOTS  7U
#define AQS_ROW_GROUPS 16U
#define AQS_GROUP_ROWS (AQS_ROWS / AQS_ROW_GROUPS)

typedef _Atomic uint64_t aqs_slot;

/* Two cache lines apart, since processors prefetch lines in pairs. */
extern struct aqs_row {
	_Alignas(128) _Atomic uint64_t last_deal;
	aqs_slot slots[AQS_ROW_SLOTS];
} aqs_rows[AQS_ROWS];

/*
 * The deal that gave this thread its row: a number, and below it the bit of the row's
 * group. They are one word, since a signal handler may ask for another at any time.
 */
extern AQS_THREAD_LOCAL uint64_t aqs_own_deal;

#define AQS_NO_DEAL (UINT64_MAX << AQS_ROW_GROUPS)

static inline struct aqs_row *aqs_row_of(uint64_t deal)
{
	return &aqs_rows[(deal >> AQS_ROW_GROUPS) % AQS_ROWS];
}

/* The bit that stands for a deal's row, and for its neighbours, in a set of groups. */
static inline uint64_t aqs_group_of(uint64_t deal)
{
	return deal & ~AQS_NO_DEAL;
}

static inline uint64_t aqs_nth_deal(uint64_t number)
{
	return number << AQS_ROW_GROUPS | UINT64_C(1) << (number % AQS_ROWS / AQS_GROUP_ROWS);
}

/* Relaxed: to share a row for a while is harmless. */
static inline bool aqs_deal_stands(uint64_t deal)
{
	return atomic_load_explicit(&aqs_row_of(deal)->last_deal, memory_order_relaxed) == deal;
}

void aqs_deal_row(void);

static inline bool aqs_slot_swap(aqs_slot *slot, uint64_t from, uint64_t to)
{
	return atomic_compare_exchange_strong(slot, &from, to);
}

/* Swaps the first slot of a row that holds `from`, and returns it; or NULL. */
static inline __attribute__((always_inline)) aqs_slot *aqs_row_swap(struct aqs_row *row,
								    uint64_t from, uint64_t to)
{
	/* Relaxed: it only chooses which write to try. */
#pragma GCC unroll 8
	for (aqs_slot *slot = row->slots; slot < row->slots + AQS_ROW_SLOTS; slot++)
		if (caa_likely(atomic_load_explicit(slot, memory_order_relaxed) == from &&
			       aqs_slot_swap(slot, from, to)))
			return slot;
	return NULL;
}

/* A pass over the slots that hold `key`, in some groups of rows. Leave the rest zero. */
struct aqs_search {
	uint64_t key;
	uint64_t groups;
	unsigned row;
	unsigned column;
};

/* Returns NULL at the end. */
aqs_slot *aqs_search_next(struct aqs_search *search);

#pragma GCC visibility pop

#endif
