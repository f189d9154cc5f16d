/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * lobby.h - where a condition's waiters spin. As with a lock, a thread joins the
 * queue only to sleep, so a quick hand-off needs no node, and a broadcast reaches
 * all who spin with one swap. A bucket has one lobby, lent to one condition at a time.
 *
 *   63       45      44      43        22 21       0
 *   | lending | BEING_LENT |  signalled  |  taken  |      one bit of each for a seat
 *
 * Invariant: a waiter that has not been signalled is in the lobby or in the
 * queue, for it joins the one before it leaves the other. So a signaller looks
 * at the lobby first, and at the queue second.
 */
#ifndef AQS_CORE_LOBBY_H
#define AQS_CORE_LOBBY_H

#include "core/table.h"

#pragma GCC visibility push(hidden)

#define AQS_SEATS 22

/* One bit of `taken`; 0 for none. */
typedef uint32_t aqs_seat;

/* Acquire: pairs with the releases in lobby.c, and shows the node of a waiter that has left. */
static inline uint64_t aqs_lobby_load(aqs_key key)
{
	return atomic_load_explicit(&aqs_bucket_of(key)->lobby, memory_order_acquire);
}

/* The seats that are taken and not signalled. */
static inline aqs_seat aqs_lobby_waiting(uint64_t lobby)
{
	return (aqs_seat)(lobby & ~(lobby >> AQS_SEATS)) & ((1U << AQS_SEATS) - 1);
}

/* Returns 0 if the lobby is full, or another condition's. */
aqs_seat aqs_lobby_enter(aqs_key key);

/* Returns whether the seat had been signalled. */
bool aqs_lobby_leave(aqs_key key, aqs_seat seat);

/* The lobby as it is now, or 0 if nobody in it waits on this condition. */
uint64_t aqs_lobby_look(aqs_key key);

/* Fails if the lobby is no longer as it was seen. */
bool aqs_lobby_signal(aqs_key key, uint64_t seen, bool all);

#pragma GCC visibility pop

#endif
