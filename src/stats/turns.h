/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * turns.h - gathers the evidence of whether a condition or a semaphore serves as a lock.
 *
 * A thread that gets past a wait has a turn. With a lock, it later gives the turn back itself: it
 * posts the semaphore, or signals the condition from a later critical section. With a queue it
 * keeps the turn, and the signals come from outside, from threads that never wait there. A lock's
 * entry counts the three, and the reader judges.
 */
#ifndef AQS_STATS_TURNS_H
#define AQS_STATS_TURNS_H

#include "stats/threads.h"

#pragma GCC visibility push(hidden)

/* For these two the calling thread must be listed. The first comes before a condition wait, or
 * before the next turn on a semaphore, and says whether the last wait only goes on. */
bool stats_turn_wanted(const void *address, enum stats_kind kind);
void stats_turn_taken(const void *address, uint32_t number, struct stats_calls calls);

/* For a signal or a post. Fills `debt` if it comes from a thread that has had a turn. */
void stats_turn_given(const void *address, enum stats_kind kind, struct stats_holder *debt);

/* For an object that the calling thread makes or destroys. */
void stats_turn_forget(const void *address);

/* For a semaphore whose token was tracked as a hold. */
void stats_turn_returned(uint32_t number);

#pragma GCC visibility pop

#endif
