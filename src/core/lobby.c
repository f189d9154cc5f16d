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

static aqs_seats signalled(uint64_t lobby)
{
	return (aqs_seats)(lobby >> AQS_SEATS & TAKEN);
}

/* A thread that is stopped in here only closes the lobby, and waiters then spin in the queue. */
static aqs_seats borrow(struct aqs_bucket *bucket, aqs_key key, uint64_t empty)
{
	const aqs_seats first = 1;

	/* Acquire: pairs with the release in vacate(). */
	if (!atomic_compare_exchange_strong_explicit(&bucket->lobby, &empty, empty | BEING_LENT,
						     memory_order_acquire, memory_order_relaxed))
		return 0;
	/* Release: pair with the acquires in is_lent_to() and aqs_lobby_load(). */
	atomic_store_explicit(&bucket->tenant, tenant_of(key), memory_order_release);
	atomic_store_explicit(&bucket->lobby, empty + LENDING + first, memory_order_release);
	return first;
}

struct aqs_seat aqs_lobby_enter(aqs_key key)
{
	struct aqs_bucket *bucket = aqs_bucket_of(key);

	for (;;) {
		uint64_t lobby = aqs_lobby_load(key);
		struct aqs_seat seat = {.own = (aqs_seats)(~lobby & (lobby + 1) & TAKEN),
					.rivals = ~signalled(lobby)};

		if (!seat.own || (lobby & BEING_LENT))
			return (struct aqs_seat){0};
		if (!is_lent_to(bucket, key)) {
			seat.own = lobby & TAKEN ? 0 : borrow(bucket, key, lobby);
			return seat;
		}
		/* Relaxed: a signaller that has to find us learns of us by the lock. */
		if (atomic_compare_exchange_weak_explicit(&bucket->lobby, &lobby, lobby | seat.own,
							  memory_order_relaxed,
							  memory_order_relaxed))
			return seat;
	}
}

/* Frees the seat, and takes the signal of `from`. Fails if the lobby is no longer as it was seen.
 */
static bool vacate(aqs_key key, uint64_t seen, aqs_seats own, aqs_seats from)
{
	/* Release: pairs with aqs_lobby_load(). Both: with the swap in aqs_lobby_signal(). */
	return atomic_compare_exchange_weak_explicit(&aqs_bucket_of(key)->lobby, &seen,
						     seen & ~(own | (uint64_t)from << AQS_SEATS),
						     memory_order_acq_rel, memory_order_relaxed);
}

bool aqs_lobby_collect(aqs_key key, aqs_seats own)
{
	for (uint64_t lobby; signalled(lobby = aqs_lobby_load(key)) & own;)
		if (vacate(key, lobby, own, own))
			return true;
	return false;
}

bool aqs_lobby_leave(aqs_key key, struct aqs_seat seat)
{
	for (;;) {
		uint64_t lobby = aqs_lobby_load(key);
		aqs_seats spare = signalled(lobby) & seat.rivals;
		aqs_seats from = signalled(lobby) & seat.own ? seat.own : spare & -spare;

		if (vacate(key, lobby, seat.own, from))
			return from;
	}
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
	/* Release: pairs with vacate(). Acquire: a seat may have changed hands since it was seen,
	 * and a broadcast must then find the node of the waiter that left it. */
	return atomic_compare_exchange_weak_explicit(&aqs_bucket_of(key)->lobby, &seen,
						     seen | seats << AQS_SEATS,
						     memory_order_acq_rel, memory_order_relaxed);
}
