/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* lobby.c - see lobby.h. */
#include "core/lobby.h"

#include "core/process.h"

#define TAKEN      ((UINT64_C(1) << AQS_SEATS) - 1)
#define BEING_LENT (UINT64_C(1) << 2 * AQS_SEATS)
#define LENDING    (2 * BEING_LENT)

/* It differs in a forked child, which so leaves its parent's seats alone. */
static uint64_t tenant_of(aqs_key key)
{
	return key ^ aqs_hash(aqs_identity(), 64);
}

/*
 * The tenant changes only with the count of lendings, so a swap on the lobby confirms
 * the answer. Acquire: pairs with the release in borrow(), and shows that all have left.
 */
static bool is_lent_to(const struct aqs_bucket *bucket, aqs_key key)
{
	return atomic_load_explicit(&bucket->tenant, memory_order_acquire) == tenant_of(key);
}

/* A thread that is stopped in here only closes the lobby, and waiters then spin in the queue. */
static aqs_seat borrow(struct aqs_bucket *bucket, aqs_key key, uint64_t empty)
{
	const aqs_seat first = 1;

	/* Acquire: pairs with the release in aqs_lobby_leave(). */
	if (!atomic_compare_exchange_strong_explicit(&bucket->lobby, &empty, empty | BEING_LENT,
						     memory_order_acquire, memory_order_relaxed))
		return 0;
	/* Release: pair with the acquires in is_lent_to() and aqs_lobby_load(). */
	atomic_store_explicit(&bucket->tenant, tenant_of(key), memory_order_release);
	atomic_store_explicit(&bucket->lobby, empty + LENDING + first, memory_order_release);
	return first;
}

aqs_seat aqs_lobby_enter(aqs_key key)
{
	struct aqs_bucket *bucket = aqs_bucket_of(key);

	for (;;) {
		uint64_t lobby = aqs_lobby_load(key);
		aqs_seat seat = (aqs_seat)(~lobby & (lobby + 1) & TAKEN);

		if (!seat || (lobby & BEING_LENT))
			return 0;
		if (!is_lent_to(bucket, key))
			return lobby & TAKEN ? 0 : borrow(bucket, key, lobby);
		/* Relaxed: a signaller that has to find us learns of us by the lock. */
		if (atomic_compare_exchange_weak_explicit(&bucket->lobby, &lobby, lobby | seat,
							  memory_order_relaxed,
							  memory_order_relaxed))
			return seat;
	}
}

bool aqs_lobby_leave(aqs_key key, aqs_seat seat)
{
	uint64_t signalled = (uint64_t)seat << AQS_SEATS;

	/* Release: pairs with aqs_lobby_load(). Acquire: with the release in aqs_lobby_signal(). */
	return atomic_fetch_and_explicit(&aqs_bucket_of(key)->lobby, ~(seat | signalled),
					 memory_order_acq_rel) &
	       signalled;
}

uint64_t aqs_lobby_look(aqs_key key)
{
	uint64_t lobby = aqs_lobby_load(key);

	return aqs_lobby_waiting(lobby) && is_lent_to(aqs_bucket_of(key), key) ? lobby : 0;
}

bool aqs_lobby_signal(aqs_key key, uint64_t seen, bool all)
{
	uint64_t seats = aqs_lobby_waiting(seen);

	if (!all)
		seats &= -seats;
	/* Release: pairs with the acquire in aqs_lobby_leave(). */
	return atomic_compare_exchange_weak_explicit(&aqs_bucket_of(key)->lobby, &seen,
						     seen | seats << AQS_SEATS,
						     memory_order_release, memory_order_relaxed);
}
