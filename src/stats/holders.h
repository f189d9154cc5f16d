/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * holders.h - charges waiting time to the holds that caused it.
 *
 * A waiter says in its entry what it waits for, and raises a flag that the lock's address picks. A
 * holder that finds the flag raised at its release searches the entries, and takes on itself what
 * the waiters have waited since the last holder did.
 *
 * That costs a microsecond, so after it a thread lets its next holds pass for a short while; their
 * share goes to a later one. But a hold that is longer than that while is never let pass, nor one
 * that a waiter has ASKED about.
 */
#ifndef AQS_STATS_HOLDERS_H
#define AQS_STATS_HOLDERS_H

#include "core/hash.h"
#include "stats/holds.h"

#pragma GCC visibility push(hidden)

enum stats_want {
	STATS_UNWANTED,
	STATS_WANTED, /* may stay after the waiter has gone, until the next search */
	STATS_ASKED,
};

static inline _Atomic uint8_t *stats_want_flag(struct stats_memory *memory, uintptr_t address)
{
	return &memory->own.wanted[aqs_hash(address, STATS_WANTED_BITS)];
}

static inline enum stats_want stats_want_of(const void *address)
{
	return STATS_GET(*stats_want_flag(stats_memory, (uintptr_t)address));
}

/* For a waiter that has filled in its entry. */
void stats_want(const void *address, enum stats_want want);

/* Fills `debt`, which is zeroed, for a hold that the calling thread is about to end. */
void stats_debt_collect(struct stats_holder *debt, const void *address, struct stats_held *held);

/* Records a debt with the current stack. That is slow, so is best done after the release. */
void stats_debt_charge(struct stats_holder *debt);

/* For a waiter that gives up: charges the present holder, who may never come to a release. */
void stats_debt_leave(struct stats_waiting *wait, const void *address, uint64_t now);

#pragma GCC visibility pop

#endif
