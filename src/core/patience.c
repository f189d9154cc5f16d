/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* patience.c - see patience.h. */
#include "core/patience.h"

#include <urcu/arch.h>

#include "core/os.h"

#define PARK_COST     10000
#define STAGE_LIMIT   40000
#define CREDIT_LIMIT  200000
#define SHORT_WAIT    200000
#define REGAIN        400
#define MAX_STRIKES   4
#define FIRST_DELAY   100
#define LAST_DELAY    4000
#define YIELD_COST    2000
#define LATE_YIELD    500000
#define STARVATION    1000000
#define HEAVY_PERIOD  1500
#define PROBE_DELAY   1500
#define CONCEDE_TURNS 2048
#define CONCEDE_LIMIT 100000
#define LOOK_LIMIT    250
#define HABITS        8
#define BENCHES       64
#define SEATS         4

enum stage {
	SPINNING,
	YIELDING,
	PARKING
};

struct aqs_habit {
	int32_t credit[2];
	uint8_t strikes[2];
	uint8_t probe_gap;
	uint8_t probe_in;
};

static AQS_THREAD_LOCAL struct {
	struct aqs_habit habits[2][HABITS];
	uint64_t run_began;
	uint32_t run_began_turns;
	uint32_t run_length;
} me;
static struct {
	_Alignas(64) _Atomic uint64_t taken_until[SEATS];
} benches[BENCHES];
static struct {
	_Alignas(64) _Atomic uint64_t until;
	_Atomic uint64_t since;
} yield_ban;

#define LOAD(x)     atomic_load_explicit(x, memory_order_relaxed)
#define STORE(x, v) atomic_store_explicit(x, v, memory_order_relaxed)

static uint32_t hash(const void *object)
{
	return (uint32_t)((uintptr_t)object * UINT64_C(0x9e3779b97f4a7c15) >> 40);
}

static void enter(struct aqs_patience *patience, enum stage stage)
{
	if (stage == SPINNING && patience->habit->credit[SPINNING] < 0)
		stage = YIELDING;
	if (stage == YIELDING &&
	    (patience->habit->credit[YIELDING] < 0 || patience->now < LOAD(&yield_ban.until) || 0))
		stage = PARKING;
	patience->stage = (uint8_t)stage;
	patience->spent = 0;
}

static uint32_t turns_owed(struct aqs_patience *patience)
{
	struct aqs_habit *habit = patience->habit;
	uint32_t run = aqs_self.turns - me.run_began_turns;

	me.run_length = caa_max(caa_min(run, CONCEDE_TURNS), me.run_length / 2);
	if (patience->now - me.run_began > (uint64_t)run * HEAVY_PERIOD)
		return 0;
	if (habit->probe_in) {
		habit->probe_in--;
		return 0;
	}
	return caa_min(4 * me.run_length, CONCEDE_TURNS);
}

void aqs_patience_begin(struct aqs_patience *patience, const void *object,
			const _Atomic uint32_t *turns)
{
	uint64_t now = aqs_os_now();

	*patience = (struct aqs_patience){.object = object,
					  .turns = turns,
					  .habit = &me.habits[!turns][hash(object) % HABITS],
					  .began = now,
					  .now = now,
					  .delay = FIRST_DELAY};
	enter(patience, SPINNING);
	if (turns) {
		patience->turns_seen = LOAD(turns);
		patience->to_concede = turns_owed(patience);
	}
}

static bool take_seat(struct aqs_patience *patience)
{
	_Atomic uint64_t *seats = benches[hash(patience->object) % BENCHES].taken_until;

	for (unsigned i = 0; i < SEATS && !patience->seat; i++) {
		uint64_t until = atomic_load_explicit(&seats[i], memory_order_relaxed);

		if (until < patience->now &&
		    atomic_compare_exchange_strong_explicit(
			    &seats[i], &until, patience->now + CONCEDE_LIMIT + STAGE_LIMIT,
			    memory_order_relaxed, memory_order_relaxed))
			patience->seat = &seats[i];
	}
	return patience->seat;
}

static void leave_seat(struct aqs_patience *patience)
{
	if (patience->seat)
		atomic_store_explicit(patience->seat, 0, memory_order_relaxed);
	patience->seat = NULL;
}

static uint32_t spin(struct aqs_patience *patience, uint64_t delay)
{
	uint64_t from = patience->now;

	do {
		caa_cpu_relax();
		patience->now = aqs_os_now();
	} while (patience->now - from < delay);
	return (uint32_t)caa_min(patience->now - from, STAGE_LIMIT);
}

static void ban_yields(uint64_t from, uint64_t now)
{
	uint64_t since = LOAD(&yield_ban.since);
	uint64_t until = LOAD(&yield_ban.until);
	uint64_t length = 8 * caa_min(now - from, 10000000);

	if (from < until)
		return;
	if (from - until < until - since)
		length = caa_max(length, caa_min(4 * (until - since), 1000000000));
	STORE(&yield_ban.since, now);
	STORE(&yield_ban.until, now + length);
}

static uint32_t yield(struct aqs_patience *patience)
{
	uint64_t from = patience->now;

	aqs_os_yield();
	patience->now = aqs_os_now();
	if (patience->now - from <= LATE_YIELD)
		return (uint32_t)caa_min(patience->now - from, YIELD_COST);
	ban_yields(from, patience->now);
	patience->stage = PARKING;
	return 0;
}

static bool pass_time(struct aqs_patience *patience, uint32_t delay)
{
	struct aqs_habit *habit = patience->habit;
	enum stage stage = patience->stage;

	if (stage != PARKING && patience->spent >= STAGE_LIMIT) {
		habit->credit[stage] -= STAGE_LIMIT;
		if (habit->credit[stage] < 0 && habit->strikes[stage] < MAX_STRIKES)
			habit->strikes[stage]++;
		enter(patience, stage + 1);
	}
	if (patience->stage == PARKING)
		return false;
	patience->spent += patience->stage == SPINNING ? spin(patience, delay) : yield(patience);
	return true;
}

static uint32_t new_turns(struct aqs_patience *patience)
{
	uint32_t before = patience->turns_seen;

	patience->turns_seen = LOAD(patience->turns);
	return patience->turns_seen - before;
}

static bool concede(struct aqs_patience *patience)
{
	struct aqs_habit *habit = patience->habit;
	bool saturated = false;

	while (patience->to_concede && patience->now - patience->began < CONCEDE_LIMIT) {
		uint32_t waited = spin(
			patience, caa_max(PROBE_DELAY, (patience->now - patience->began) * 4 / 4));
		uint32_t turns = new_turns(patience);
		uint64_t look = caa_min(aqs_os_now() - patience->now, LOOK_LIMIT);

		if (turns * look * 2 < waited)
			break;
		saturated = true;
		patience->to_concede -= caa_min(turns, patience->to_concede);
	}
	patience->to_concede = 0;
	habit->probe_gap = saturated ? 0 : (uint8_t)(2 * habit->probe_gap + 1);
	habit->probe_in = habit->probe_gap;
	return true;
}

bool aqs_patience_poll(struct aqs_patience *patience)
{
	if (patience->turns && patience->stage != PARKING && take_seat(patience)) {
		if (patience->to_concede && patience->stage == SPINNING)
			return concede(patience);
		if (pass_time(patience, caa_max(patience->delay, patience->spent / 8))) {
			if (new_turns(patience))
				patience->delay = caa_min(2 * patience->delay, LAST_DELAY);
			return true;
		}
	}
	leave_seat(patience);
	return false;
}

bool aqs_patience_wait(struct aqs_patience *patience)
{
	if (patience->turns)
		patience->stage = PARKING;
	return pass_time(patience, 0);
}

void aqs_patience_renew(struct aqs_patience *patience)
{
	patience->now = aqs_os_now();
	if (!patience->first_lost)
		patience->first_lost = patience->now;
	patience->delay = FIRST_DELAY;
	patience->to_concede = 0;
	enter(patience, SPINNING);
}

bool aqs_patience_is_starving(struct aqs_patience *patience)
{
	return patience->first_lost && patience->now - patience->first_lost > STARVATION;
}

void aqs_patience_end(struct aqs_patience *patience, bool succeeded)
{
	struct aqs_habit *habit = patience->habit;
	enum stage last = patience->stage;

	leave_seat(patience);
	if (last == PARKING)
		patience->now = aqs_os_now();
	if (patience->turns) {
		me.run_began = patience->now;
		me.run_began_turns = aqs_self.turns;
	}
	if (!succeeded)
		return;
	if (last != PARKING) {
		habit->credit[last] =
			caa_min(habit->credit[last] + (int32_t)PARK_COST - (int32_t)patience->spent,
				(int32_t)CREDIT_LIMIT);
		if (habit->credit[last] >= (int32_t)STAGE_LIMIT)
			habit->strikes[last] = 0;
	}
	if (patience->now - patience->began < SHORT_WAIT)
		for (unsigned stage = SPINNING; stage < last; stage++)
			if (habit->credit[stage] < 0)
				habit->credit[stage] += REGAIN >> habit->strikes[stage];
}
