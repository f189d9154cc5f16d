/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * turns.c - see turns.h.
 */
#include "stats/turns.h"

#include "stats/holders.h"
#include "stats/locks.h"

enum {
	TURNS = 4,
	/* Counting stops here, so that threads do not fight over the entry for ever. */
	ENOUGH = 1 << 16,
};

struct turn {
	const void *address;
	struct stats_calls calls;
	uint32_t section; /* the holds that the thread had begun when it got the turn */
	uint16_t number;
	bool open;
	bool was_returned;
};

/* Few, since thread-local space is scarce. A forked child starts afresh. */
static AQS_THREAD_LOCAL struct {
	struct turn turn[TURNS];
	uint32_t generation;
	uint32_t next;
} latest;

static struct turn *turn_at(const void *address)
{
	if (latest.generation != stats_self.listed_in) {
		for (int i = 0; i < TURNS; i++)
			latest.turn[i] = (struct turn){0};
		latest.generation = stats_self.listed_in;
	}
	for (int i = 0; i < TURNS; i++)
		if (latest.turn[i].address == address)
			return &latest.turn[i];
	return NULL;
}

/* Spares those that look like locks, as far as it can. */
static struct turn *turn_to_replace(void)
{
	for (int i = 0; i < TURNS && latest.turn[++latest.next % TURNS].was_returned; i++)
		continue;

	struct turn *turn = &latest.turn[latest.next % TURNS];
	latest.next += turn->was_returned;
	turn->was_returned = false;
	return turn;
}

static uint32_t current_section(void)
{
	return (uint32_t)(STATS_GET(stats_self.thread->level) >> 32);
}

static bool is_later(const struct turn *turn, enum stats_kind kind)
{
	return kind == STATS_SEM || turn->section != current_section();
}

static struct stats_lock *entry(uint32_t number)
{
	return &stats_memory->file.locks[number];
}

static void tally(struct stats_lock *lock, _Atomic uint64_t *counter)
{
	if (STATS_GET(lock->turns_returned) + STATS_GET(lock->turns_kept) +
		    STATS_GET(lock->outside_signals) <
	    ENOUGH)
		stats_add(counter, 1, false);
}

static void close_turn(struct turn *turn, bool returned)
{
	struct stats_lock *lock = entry(turn->number);

	turn->open = false;
	turn->was_returned = returned;
	tally(lock, returned ? &lock->turns_returned : &lock->turns_kept);
}

bool stats_turn_wanted(const void *address, enum stats_kind kind)
{
	struct turn *turn = turn_at(address);

	if (turn && turn->open && is_later(turn, kind))
		close_turn(turn, false);
	return turn && turn->open;
}

void stats_turn_forget(const void *address)
{
	struct turn *turn = turn_at(address);

	if (turn)
		*turn = (struct turn){0};
}

void stats_turn_taken(const void *address, uint32_t number, struct stats_calls calls)
{
	struct turn *turn = turn_at(address);

	if (!turn)
		turn = turn_to_replace();
	*turn = (struct turn){address,          calls, current_section(),
			      (uint16_t)number, true,  turn->was_returned};
}

void stats_turn_given(const void *address, enum stats_kind kind, struct stats_holder *debt)
{
	struct turn *turn = stats_thread_is_listed(stats_memory) ? turn_at(address) : NULL;
	bool wanted = stats_want_of(address) != STATS_UNWANTED;

	if (!turn) {
		struct stats_lock *lock = entry(wanted ? stats_lock_known(address, kind) : 0);

		if (lock != entry(0))
			tally(lock, &lock->outside_signals);
		return;
	}

	/* Taking a turn need not touch a condition, so only its signal shows who had it. */
	struct stats_held held = {.lock = (uintptr_t)address};
	if (turn->open) {
		for (int i = 0; i < STATS_CALLS && kind == STATS_SEM; i++)
			STATS_SET(held.calls[i], turn->calls.address[i]);
		close_turn(turn, is_later(turn, kind));
	}
	if (wanted && turn->was_returned)
		stats_debt_collect(debt, address, &held);
}

void stats_turn_returned(uint32_t number)
{
	tally(entry(number), &entry(number)->turns_returned);
}
