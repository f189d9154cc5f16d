/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * bias.h - lets the readers of a lock that is seldom written hold it by slots
 * (slots.h), and so leave its cache line alone. Nobody waits here: a writer
 * moves the slots into the count, and then waits for that on the core.
 *
 *            a run of reads: claim, open the door             a writer claims
 *   counted --------------------------------------> SLOTTED -----------------> SLOTTED, WRITER
 *      ^                                                                             |
 *      +------------------------ some readers <---- close the door, count the slots -+
 *                      WRITER <--- no readers <--+
 *
 *          63        17    16    15      0
 *   door:  |   number   | OPEN | groups of rows that readers have used |
 *
 * Exclusion. A reader fills a slot and then looks at the door; a claimant closes
 * the door and then looks at the slots. All four steps are sequentially
 * consistent, so the reader backs out or is counted. Only the claimant opens the
 * door, changes its number or clears SLOTTED.
 *
 * Wake-ups. To the core, a lock whose readers are all in slots is free. So no
 * writer sleeps behind a slot: it is admitted, and finds that it has a claim.
 *
 * Holds have no owner. An unlock gives up any one: a slot in its thread's row,
 * one of the count, or a slot elsewhere. If it takes the slot of a reader that is
 * about to back out, that reader gives up the hold which was left.
 *
 * Stopped threads. A reader keeps writers out from its first write to its last,
 * and so does a claimant. In glibc both do too, and the writer stops readers as well.
 *
 * Keys. A slot's key is made of the lock's address and the door's number. So it
 * means nothing to a copy, to a new lock in the same place, or to a later opening.
 */
#ifndef AQS_SYNC_BIAS_H
#define AQS_SYNC_BIAS_H

#include "core/hash.h"
#include "sync/rwstate.h"
#include "sync/slots.h"

#pragma GCC visibility push(hidden)

#define AQS_DOOR_OPEN   (UINT64_C(1) << AQS_ROW_GROUPS)
#define AQS_DOOR_GROUPS (AQS_DOOR_OPEN - 1)
#define AQS_DOOR_SHIFT  (AQS_ROW_GROUPS + 1)

/* The shortest run of reads that opens the door, and the step to longer ones. */
#define AQS_BIAS_RUN 64U

/* Never zero. Two differ but for a chance of one in 2^63. */
static inline uint64_t aqs_bias_key(const struct aqs_rwlock *rwlock, uint64_t door)
{
	uint64_t place = __builtin_bswap64(aqs_hash((uintptr_t)rwlock, 64));

	return (door | AQS_DOOR_OPEN | AQS_DOOR_GROUPS) ^ place << 1;
}

/* Acquire, too: pairs with the opening, by a reader that came after the last writer. */
static inline uint64_t aqs_bias_door(const struct aqs_rwlock *rwlock)
{
	return atomic_load(&rwlock->door);
}

/* Readers. Here and below, the policy is for waking whomever a change of state admits. */

/* A slot that was filled, though the door turned out to have closed. */
struct aqs_misstep {
	aqs_slot *slot;
	uint64_t key;
};

/* Read-locks a SLOTTED lock by a slot. On failure, any misstep->slot is for aqs_bias_back_out(). */
static inline __attribute__((always_inline)) bool aqs_bias_enter(struct aqs_rwlock *rwlock,
								 struct aqs_misstep *misstep)
{
	uint64_t deal = aqs_own_deal;
	uint64_t door = aqs_bias_door(rwlock);

	misstep->slot = NULL;
	misstep->key = aqs_bias_key(rwlock, door);
	if (caa_unlikely(!(door & AQS_DOOR_OPEN) || !(door & aqs_group_of(deal)) ||
			 !aqs_deal_stands(deal)))
		return false;
	misstep->slot = aqs_row_swap(aqs_row_of(deal), 0, misstep->key);
	return misstep->slot && (aqs_bias_door(rwlock) ^ door) <= AQS_DOOR_GROUPS;
}

/* Readies the thread for aqs_bias_enter(). Returns false if it was ready, or the door is closed. */
bool aqs_bias_join(struct aqs_rwlock *rwlock);

void aqs_bias_back_out(struct aqs_rwlock *rwlock, const struct aqs_policy *policy,
		       struct aqs_misstep misstep);

/* Gives up a read lock, if the thread's row has one. The lock may then be freed at once. */
static inline __attribute__((always_inline)) bool aqs_bias_leave(const struct aqs_rwlock *rwlock)
{
	uint64_t key = aqs_bias_key(rwlock, aqs_bias_door(rwlock));

	return aqs_row_swap(aqs_row_of(aqs_own_deal), key, 0);
}

/* Gives up a read lock, wherever it is recorded. Does nothing if there is none. */
void aqs_bias_leave_slow(struct aqs_rwlock *rwlock, const struct aqs_policy *policy);

/* For a counted reader that is the `run`th since a writer: opens the door, if that should pay. */
void aqs_bias_offer(struct aqs_rwlock *rwlock, const struct aqs_policy *policy, unsigned run);

/* Writers. */

/* Whether a reader seems to be in a slot. Writes nothing. */
bool aqs_bias_has_reader(const struct aqs_rwlock *rwlock);

/* Sets WRITER beside SLOTTED, whatever the count. Fails if there is nothing to claim. */
bool aqs_bias_claim(struct aqs_rwlock *rwlock, const struct aqs_policy *policy);

/* For whoever has set WRITER: returns true if it holds the lock, and else clears the bit. */
bool aqs_bias_settle(struct aqs_rwlock *rwlock, const struct aqs_policy *policy);

/* Moves the slots into the count, unless a claimant is there to do so. */
void aqs_bias_revoke(struct aqs_rwlock *rwlock, const struct aqs_policy *policy);

/*
 * Between these, readers leave the door closed. That decides only who goes next.
 * Acquire: pairs with the release in aqs_bias_offer(), so that either the opener
 * sees the objection, or the objector finds the opener's claim gone.
 */
static inline void aqs_bias_object(struct aqs_rwlock *rwlock)
{
	atomic_fetch_add_explicit(&rwlock->objectors, 1, memory_order_acquire);
}

static inline void aqs_bias_relent(struct aqs_rwlock *rwlock)
{
	atomic_fetch_sub_explicit(&rwlock->objectors, 1, memory_order_relaxed);
}

#pragma GCC visibility pop

#endif
