/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * patience.h - the waiting policy: what a thread does before it parks. It affects
 * only speed, and every wait in it is bounded.
 *
 *   stand back --> spin --> yield --> park
 *        |          ^         |
 *        +------> the rota <--+         where a busy lock's surplus threads sleep
 *
 * No fixed rule for the first three is safe. Spinning is ruinous on one CPU, a
 * yield gives a whole time slice to a busy neighbour, and standing back wastes a
 * CPU that could have helped. So each is used only while it is seen to pay. A
 * real-time thread uses none.
 *
 * Every atomic of the policy's is relaxed: each is a hint, and none guards any data.
 */
#ifndef AQS_CORE_PATIENCE_H
#define AQS_CORE_PATIENCE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "core/hash.h"
#include "core/process.h"
#include "core/sync.h"

#pragma GCC visibility push(hidden)

/* One wait. Times are in nanoseconds. The fields are patience.c's alone. */
struct aqs_patience {
	const _Atomic uint32_t *turns;
	const struct aqs_request *request;
	struct aqs_habit *habit;
	struct aqs_bench *bench;
	uint64_t began;
	uint64_t now;
	uint64_t first_woken;
	uint64_t cycle;      /* between this thread's own turns, lately */
	uint32_t spent;      /* in this stage */
	uint32_t turns_seen; /* at the last look */
	uint8_t stage;
	uint8_t races_lost; /* looks that found new turns */
	bool hurried;
	bool may_doze; /* in the rota, instead of parking */
};

/* This thread's acquisitions of the lock, and any of the same hash, since it last waited. */
static inline uint32_t *aqs_own_turns(const _Atomic uint32_t *turns)
{
	return &aqs_self.turns[aqs_hash((uintptr_t)turns, AQS_HABIT_BITS)];
}

/*
 * Counts an acquisition for this thread, and returns the lock's new count. Only
 * rates are read from the counts, so a lost update only blurs one, and no order is needed.
 */
static inline uint32_t aqs_next_turn(const _Atomic uint32_t *turns)
{
	++*aqs_own_turns(turns);
	return atomic_load_explicit(turns, memory_order_relaxed) + 1;
}

static inline void aqs_count_turn(_Atomic uint32_t *turns)
{
	atomic_store_explicit(turns, aqs_next_turn(turns), memory_order_relaxed);
}

/*
 * `turns` is the object's count of acquisitions, or NULL if it is not one to compete
 * for. A `hurried` thread parks at once.
 */
void aqs_patience_begin(struct aqs_patience *patience, const void *object,
			const _Atomic uint32_t *turns, bool hurried);

/* Leaves the lock to another thread for a while, if that pays. */
void aqs_patience_stand_back(struct aqs_patience *patience, const struct aqs_request *request);

/* Each of these three lets time pass before another look. False means: no longer. */

/* Before parking, whether the thread watches the object or its own node. */
bool aqs_patience_wait(struct aqs_patience *patience);

/* While the lock stands free for a thread that asked to go next. */
bool aqs_patience_step_aside(struct aqs_patience *patience);

/* While another thread, if it is running at all, takes a few steps. *since starts at 0. */
bool aqs_patience_linger(uint64_t *since);

/* Whether looks keep finding the lock re-taken, so that the thread should ask to go next. */
bool aqs_patience_is_overtaken(struct aqs_patience *patience);

/* The thread has been woken, to compete. */
void aqs_patience_renew(struct aqs_patience *patience);

/* Whether it has been losing for so long that it should ask to go next as it sleeps. */
bool aqs_patience_is_starving(const struct aqs_patience *patience);

/* Does not touch the object. */
void aqs_patience_end(struct aqs_patience *patience, bool succeeded);

#pragma GCC visibility pop

#endif
