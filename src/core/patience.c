/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* patience.c - see patience.h. */
#include "core/patience.h"

#include <urcu/arch.h>

#include "core/os.h"
#include "core/process.h"

#define PARK_COST    10000
#define STAGE_LIMIT  40000
#define CREDIT_LIMIT 200000
#define SHORT_WAIT   200000
#define REGAIN       200
#define FIRST_DELAY  200
#define LAST_DELAY   4000
#define YIELD_COST   2000
#define LATE_YIELD   500000
#define STARVATION   1000000
#define HABITS       8
#define BENCHES      64
#define SEATS        4

enum stage {
	SPINNING,
	YIELDING,
	PARKING
};

struct aqs_habit {
	int32_t credit[2];
};

static AQS_THREAD_LOCAL struct aqs_habit habits[HABITS];
static struct {
	_Alignas(64) _Atomic uint64_t taken_until[SEATS];
} benches[BENCHES];
static _Atomic uint64_t no_yield_until;

static uint32_t hash(const void *object)
{
	return (uint32_t)((uintptr_t)object * UINT64_C(0x9e3779b97f4a7c15) >> 40);
}

static void earn(struct aqs_patience *patience, enum stage stage, int32_t amount)
{
	int32_t *credit = &patience->habit->credit[stage];

	*credit = caa_min(*credit + amount, CREDIT_LIMIT);
}

static void enter(struct aqs_patience *patience, enum stage stage)
{
	if (stage == SPINNING && patience->habit->credit[SPINNING] < 0)
		stage = YIELDING;
	if (stage == YIELDING &&
	    (patience->habit->credit[YIELDING] < 0 ||
	     patience->now < atomic_load_explicit(&no_yield_until, memory_order_relaxed)))
		stage = PARKING;
	patience->stage = (uint8_t)stage;
	patience->spent = 0;
}

void aqs_patience_begin(struct aqs_patience *patience, const void *object)
{
	uint64_t now = aqs_os_now();

	*patience = (struct aqs_patience){.object = object,
					  .habit = &habits[hash(object) % HABITS],
					  .began = now,
					  .now = now,
					  .delay = FIRST_DELAY};
	enter(patience, SPINNING);
}

static bool take_seat(struct aqs_patience *patience)
{
	_Atomic uint64_t *seats = benches[hash(patience->object) % BENCHES].taken_until;

	for (unsigned i = 0; i < SEATS && !patience->seat; i++) {
		uint64_t until = atomic_load_explicit(&seats[i], memory_order_relaxed);

		if (until < patience->now && atomic_compare_exchange_strong_explicit(
						     &seats[i], &until, patience->now + STAGE_LIMIT,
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

static bool pass_time(struct aqs_patience *patience, uint32_t delay)
{
	if (patience->stage != PARKING && patience->spent >= STAGE_LIMIT) {
		earn(patience, patience->stage, -STAGE_LIMIT);
		enter(patience, patience->stage + 1);
	}
	if (patience->stage == PARKING)
		return false;

	uint64_t from = patience->now;

	if (patience->stage == SPINNING) {
		do {
			caa_cpu_relax();
			patience->now = aqs_os_now();
		} while (patience->now - from < delay);
		patience->spent += (uint32_t)caa_min(patience->now - from, STAGE_LIMIT);
		return true;
	}
	aqs_os_yield();
	patience->now = aqs_os_now();
	patience->spent += (uint32_t)caa_min(patience->now - from, YIELD_COST);
	if (patience->now - from > LATE_YIELD) {
		atomic_store_explicit(&no_yield_until, patience->now + 32 * (patience->now - from),
				      memory_order_relaxed);
		patience->spent = STAGE_LIMIT;
	}
	return true;
}

bool aqs_patience_poll(struct aqs_patience *patience)
{
	if (patience->stage != PARKING && take_seat(patience) &&
	    pass_time(patience, patience->delay)) {
		patience->delay = caa_min(2 * patience->delay, LAST_DELAY);
		return true;
	}
	leave_seat(patience);
	return false;
}

bool aqs_patience_wait(struct aqs_patience *patience)
{
	return pass_time(patience, 0);
}

void aqs_patience_renew(struct aqs_patience *patience)
{
	patience->now = aqs_os_now();
	if (!patience->first_lost)
		patience->first_lost = patience->now;
	patience->delay = FIRST_DELAY;
	enter(patience, SPINNING);
}

bool aqs_patience_is_starving(struct aqs_patience *patience)
{
	return patience->first_lost && patience->now - patience->first_lost > STARVATION;
}

void aqs_patience_end(struct aqs_patience *patience, bool succeeded)
{
	leave_seat(patience);
	if (!succeeded)
		return;
	if (patience->stage != PARKING)
		earn(patience, patience->stage, PARK_COST - (int32_t)patience->spent);
	else
		patience->now = aqs_os_now();
	if (patience->now - patience->began < SHORT_WAIT)
		for (unsigned stage = SPINNING; stage < patience->stage; stage++)
			if (patience->habit->credit[stage] < 0)
				earn(patience, stage, REGAIN);
}
