/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* slots.c - see slots.h. */
#include "sync/slots.h"

struct aqs_row aqs_rows[AQS_ROWS];

AQS_THREAD_LOCAL uint64_t aqs_own_deal = AQS_NO_DEAL;

/* Sequentially consistent: a search that must see a slot must also reach its row. */
static struct {
	_Alignas(128) _Atomic uint64_t count;
} deals;

void aqs_deal_row(void)
{
	uint64_t deal = aqs_nth_deal(atomic_fetch_add(&deals.count, 1));

	/* Relaxed: see aqs_deal_stands(). */
	atomic_store_explicit(&aqs_row_of(deal)->last_deal, deal, memory_order_relaxed);
	aqs_own_deal = deal;
}

aqs_slot *aqs_search_next(struct aqs_search *search)
{
	uint64_t dealt = atomic_load(&deals.count);
	uint64_t key = search->key;
	unsigned column = search->column;

	for (unsigned row = search->row; row < AQS_ROWS && row < dealt; row++, column = 0) {
		if (!(search->groups & aqs_group_of(aqs_nth_deal(row)))) {
			row += AQS_GROUP_ROWS - 1;
			continue;
		}
		for (; column < AQS_ROW_SLOTS; column++) {
			aqs_slot *slot = &aqs_rows[row].slots[column];

			if (atomic_load(slot) == key) {
				search->row = row;
				search->column = column + 1;
				return slot;
			}
		}
	}
	return NULL;
}
