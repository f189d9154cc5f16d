/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* bias.c - see bias.h, also for the order of the atomics that name none. */
#include "sync/bias.h"

#include "sync/word.h"

#define CLAIM       (WRITER | SLOTTED)
#define NEXT_NUMBER (UINT64_C(1) << AQS_DOOR_SHIFT)

/* How many counted reads pay for a writer's search of one group of rows. */
#define READS_PER_GROUP 16U

/* Each checks what it starts from, even under a claim: the lock may have been initialised again. */
static int move(uint64_t *state, uint64_t from, uint64_t to)
{
	if ((*state & CLAIM) != from)
		return EBUSY;
	*state ^= from ^ to;
	return 0;
}

static int claim_to_open(uint64_t *state)
{
	return *state < CROWDED ? move(state, 0, CLAIM) : EBUSY;
}

static int end_as_opened(uint64_t *state)
{
	return move(state, CLAIM, SLOTTED);
}

static int claim_to_close(uint64_t *state)
{
	return move(state, SLOTTED, CLAIM);
}

static int end_as_closed(uint64_t *state)
{
	return move(state, CLAIM, 0);
}

static int end_as_writer(uint64_t *state)
{
	return *state & READERS ? EBUSY : move(state, CLAIM, WRITER);
}

static int count_reader(uint64_t *state)
{
	*state += READER;
	return 0;
}

/* Acquire: pairs with the release of every change so far; see core/state.h. */
static uint64_t catch_up(const struct aqs_rwlock *rwlock)
{
	return atomic_load_explicit(&rwlock->sync.state, memory_order_acquire);
}

/* aqs_release() that also acquires, and so is not for a last touch. */
static inline __attribute__((always_inline)) int
change(struct aqs_rwlock *rwlock, const struct aqs_policy *policy, aqs_transition *transition)
{
	uint64_t from = aqs_rwlock_peek(rwlock);
	uint64_t to = from;
	int error = transition(&to);

	if (!error && ((from & ~(READERS | CLAIM)) || !aqs_word_give(&rwlock->sync, from, to)))
		error = aqs_release(&rwlock->sync, policy, transition);
	catch_up(rwlock);
	return error;
}

static uint64_t close_door(struct aqs_rwlock *rwlock)
{
	return atomic_fetch_and(&rwlock->door, ~AQS_DOOR_OPEN) & ~AQS_DOOR_OPEN;
}

static struct aqs_search search_of(const struct aqs_rwlock *rwlock, uint64_t door)
{
	return (struct aqs_search){.key = aqs_bias_key(rwlock, door),
				   .groups = door & AQS_DOOR_GROUPS};
}

/*
 * For the claimant. A hold is counted before its slot is emptied, so that it is
 * never in neither place. If its reader leaves in between, there is one to spare.
 */
static void count_slots(struct aqs_rwlock *rwlock, const struct aqs_policy *policy)
{
	uint64_t door = close_door(rwlock);
	struct aqs_search search = search_of(rwlock, door);
	bool spare = false;

	for (aqs_slot *slot; (slot = aqs_search_next(&search));) {
		if (!spare)
			change(rwlock, policy, count_reader);
		spare = !aqs_slot_swap(slot, search.key, 0);
	}
	if (spare)
		change(rwlock, policy, aqs_uncount_reader);
	/* Release: pairs with aqs_bias_door(). Who can no longer find a slot finds its count. */
	atomic_store_explicit(&rwlock->door, door + NEXT_NUMBER, memory_order_release);
	/* Relaxed: a statistic. */
	atomic_store_explicit(&rwlock->run, 0, memory_order_relaxed);
}

bool aqs_bias_has_reader(const struct aqs_rwlock *rwlock)
{
	if (!(aqs_rwlock_peek(rwlock) & SLOTTED))
		return false;

	struct aqs_search search = search_of(rwlock, aqs_bias_door(rwlock));

	return aqs_search_next(&search);
}

bool aqs_bias_claim(struct aqs_rwlock *rwlock, const struct aqs_policy *policy)
{
	return (aqs_rwlock_peek(rwlock) & SLOTTED) && change(rwlock, policy, claim_to_close) == 0;
}

bool aqs_bias_settle(struct aqs_rwlock *rwlock, const struct aqs_policy *policy)
{
	if (!(aqs_rwlock_peek(rwlock) & SLOTTED))
		return true;
	count_slots(rwlock, policy);
	if (change(rwlock, policy, end_as_writer) == 0)
		return true;
	change(rwlock, policy, end_as_closed);
	return false;
}

void aqs_bias_revoke(struct aqs_rwlock *rwlock, const struct aqs_policy *policy)
{
	if (aqs_bias_claim(rwlock, policy)) {
		count_slots(rwlock, policy);
		change(rwlock, policy, end_as_closed);
	}
}

static bool empty_any_slot(const struct aqs_rwlock *rwlock, uint64_t door)
{
	struct aqs_search search = search_of(rwlock, door);

	for (aqs_slot *slot; (slot = aqs_search_next(&search));)
		if (aqs_slot_swap(slot, search.key, 0))
			return true;
	return false;
}

void aqs_bias_leave_slow(struct aqs_rwlock *rwlock, const struct aqs_policy *policy)
{
	while (aqs_release(&rwlock->sync, policy, aqs_uncount_reader) == EAGAIN &&
	       !empty_any_slot(rwlock, aqs_bias_door(rwlock))) {
		/* Holds may come and go around a search, unless the door stays closed. */
		uint64_t door = close_door(rwlock);

		if (empty_any_slot(rwlock, door) ||
		    (catch_up(rwlock) < READER &&
		     (aqs_bias_door(rwlock) ^ door) <= AQS_DOOR_GROUPS))
			return;
	}
}

void aqs_bias_back_out(struct aqs_rwlock *rwlock, const struct aqs_policy *policy,
		       struct aqs_misstep misstep)
{
	if (!aqs_slot_swap(misstep.slot, misstep.key, 0))
		aqs_bias_leave_slow(rwlock, policy);
}

bool aqs_bias_join(struct aqs_rwlock *rwlock)
{
	uint64_t door = aqs_bias_door(rwlock);

	if (!(door & AQS_DOOR_OPEN))
		return false;

	bool rowless = !aqs_deal_stands(aqs_own_deal);

	if (rowless)
		aqs_deal_row();

	uint64_t group = aqs_group_of(aqs_own_deal);

	if (door & group)
		return rowless;
	atomic_fetch_or(&rwlock->door, group);
	return true;
}

/* A lock's numbers run on from a first one that is far from every other lock's. */
static uint64_t first_number(void)
{
	static _Atomic uint64_t locks_opened;
	/* Relaxed: the count only deals out numbers. */
	uint64_t count = atomic_fetch_add_explicit(&locks_opened, 1, memory_order_relaxed);

	return aqs_hash(count + 1, 64 - AQS_DOOR_SHIFT) << AQS_DOOR_SHIFT;
}

/* For the claimant. Under a new number, so that a door found closed twice was so throughout. */
static void open_door(struct aqs_rwlock *rwlock)
{
	uint64_t door = aqs_bias_door(rwlock);
	uint64_t number = door & ~AQS_DOOR_GROUPS;

	/* It is open already only in a copy that was made while the original was changing. */
	if (!(door & AQS_DOOR_OPEN))
		atomic_store(&rwlock->door,
			     (number ? number + NEXT_NUMBER : first_number()) | AQS_DOOR_OPEN);
}

static bool should_open(const struct aqs_rwlock *rwlock, uint64_t door, unsigned run)
{
	/* The last opening's groups are a guess at the next one's. */
	unsigned groups = (unsigned)__builtin_popcountll(door & AQS_DOOR_GROUPS);

	/* One thread has nobody to slow, and may be a worker that shares the lock's memory.
	 * Relaxed: the objectors are looked at again afterwards. */
	return !aqs_is_alone() && run >= READS_PER_GROUP * groups &&
	       !atomic_load_explicit(&rwlock->objectors, memory_order_relaxed);
}

void aqs_bias_offer(struct aqs_rwlock *rwlock, const struct aqs_policy *policy, unsigned run)
{
	uint64_t door = aqs_bias_door(rwlock);

	if (!should_open(rwlock, door, run))
		return;
	/* An unlock may have closed the door, and left the slots. */
	if (!(door & AQS_DOOR_OPEN))
		aqs_bias_revoke(rwlock, policy);
	if (change(rwlock, policy, claim_to_open) != 0)
		return;
	open_door(rwlock);
	change(rwlock, policy, end_as_opened);
	/* Release: pairs with the acquire in aqs_bias_object(). */
	if (atomic_fetch_add_explicit(&rwlock->objectors, 0, memory_order_release))
		aqs_bias_revoke(rwlock, policy);
}
