/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * lobby.h - where a condition's waiters spin. As with a lock, a thread joins the
 * queue only to sleep, so a quick hand-off needs no node, and a broadcast reaches
 * all who spin with one swap. A bucket has one lobby, lent to one condition at a time.
 *
 *   63       33      32      31        16 15       0
 *   | lending | BEING_LENT |  signalled  |  taken  |      one bit of each for a seat
 *
 * Invariant: a waiter that has not been signalled is in the lobby or in the
 * queue, for it joins the one before it leaves the other. So a signaller looks
 * at the lobby first, and at the queue second.
 *
 * Nobody can tell whether a seat's thread is running. So a waiter that gives up
 * spinning takes any signal that was given since it came and is still lying there,
 * and that seat waits on. A broadcast marks all who could, so is never taken.
 */
#ifndef AQS_CORE_LOBBY_H
#define AQS_CORE_LOBBY_H

#include "core/table.h"

#pragma GCC visibility push(hidden)

#define AQS_SEATS 16

/* A bit for each. */
typedef uint32_t aqs_seats;

struct aqs_seat {
	aqs_seats own;    /* one, or none */
	aqs_seats rivals; /* those that had no signal when it was taken */
};

/* Acquire: pairs with the releases in lobby.c, and shows the node of a waiter that has left. */
static inline uint64_t aqs_lobby_load(aqs_key key)
{
	return atomic_load_explicit(&aqs_bucket_of(key)->lobby, memory_order_acquire);
}

/* The seats that are taken and not signalled. */
static inline aqs_seats aqs_lobby_waiting(uint64_t lobby)
{
	return (aqs_seats)(lobby & ~(lobby >> AQS_SEATS)) & ((1U << AQS_SEATS) - 1);
}

/* Gives no seat if the lobby is full, or another condition's. */
struct aqs_seat aqs_lobby_enter(aqs_key key);

/* Leaves only if the seat has been signalled, and returns whether it did. */
bool aqs_lobby_collect(aqs_key key, aqs_seats own);

/* Returns whether it took a signal: the seat's own, or else a rival's. */
bool aqs_lobby_leave(aqs_key key, struct aqs_seat seat);

/* The lobby as it is now, or 0 if nobody in it waits on this condition. */
uint64_t aqs_lobby_look(aqs_key key);

/* Fails if the lobby is no longer as it was seen. */
bool aqs_lobby_signal(aqs_key key, uint64_t seen, bool all);

#pragma GCC visibility pop

#endif
