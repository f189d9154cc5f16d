/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* patience.h - the waiting policy: what a thread does before it parks. It affects only speed. */
#ifndef AQS_CORE_PATIENCE_H
#define AQS_CORE_PATIENCE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "core/process.h"

#pragma GCC visibility push(hidden)

/* One wait. Times are in nanoseconds. The fields are patience.c's alone. */
struct aqs_patience {
	const _Atomic uint32_t *turns;
	struct aqs_habit *habit;
	struct aqs_bench *bench;
	_Atomic uint64_t *seat; /* our place among the object's pollers, if we have one */
	uint64_t began;
	uint64_t now;
	uint64_t first_woken;
	uint32_t spent;      /* in this stage */
	uint32_t turns_seen; /* at the last poll */
	uint32_t first_turn; /* as the wait began */
	uint8_t stage;
	uint8_t races_lost; /* polls that found new turns */
	uint8_t asks;
	bool urgent; /* a real-time thread's */
	bool napped;
};

/*
 * Counts an acquisition for this thread, and returns the lock's new count. Only
 * rates are read from the counts, so a lost update only blurs one, and no order is needed.
 */
static inline uint32_t aqs_next_turn(const _Atomic uint32_t *turns)
{
	aqs_self.turns++;
	return atomic_load_explicit(turns, memory_order_relaxed) + 1;
}

static inline void aqs_count_turn(_Atomic uint32_t *turns)
{
	atomic_store_explicit(turns, aqs_next_turn(turns), memory_order_relaxed);
}

/* `turns` is the object's count of acquisitions, or NULL if it is not one to be polled. */
void aqs_patience_begin(struct aqs_patience *patience, const void *object,
			const _Atomic uint32_t *turns, unsigned priority);

/* Lets time pass before a look at the state word. False means: go to the queue instead. */
bool aqs_patience_poll(struct aqs_patience *patience);

/* Polls while a thread that asked to go next has yet to do so. False means: no longer. */
bool aqs_patience_step_aside(struct aqs_patience *patience);

/* Polls while the holder is in its first section, and so times that. False means: no longer. */
bool aqs_patience_sit_out(struct aqs_patience *patience);

/* Stands back, if the holder would get more done alone. */
void aqs_patience_concede(struct aqs_patience *patience);

/* Whether polls keep finding the lock re-taken, so that the thread should ask to go next. */
bool aqs_patience_is_overtaken(struct aqs_patience *patience);

/* Lets time pass before a look at the thread's own node. False means: park instead. */
bool aqs_patience_wait(struct aqs_patience *patience);

/* The thread has been woken, to compete. */
void aqs_patience_renew(struct aqs_patience *patience);

/* Whether it has been losing for so long that it should ask to go next as it sleeps. */
bool aqs_patience_is_starving(struct aqs_patience *patience);

/* Does not touch the object. */
void aqs_patience_end(struct aqs_patience *patience, bool succeeded);

/* Lets a waiter that is just going to sleep notice its wake-up. *since starts at 0. False: no
 * longer. */
bool aqs_patience_linger(uint64_t *since);

#pragma GCC visibility pop

#endif
