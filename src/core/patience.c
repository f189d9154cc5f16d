/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * patience.c - the waiting policy. A wait passes through up to three stages:
 *
 *   spin (and perhaps concede) --> yield --> park
 *
 * No fixed rule for the first two is safe. Spinning is ruinous on one CPU, a
 * yield gives a whole time slice to a busy neighbour, and neither can be known
 * without asking the kernel. So each is used only while it is seen to pay.
 *
 * Credit. A thread keeps an account for spinning and one for yielding, per
 * habit (a hash of the object). A wait that ends in a stage earns it the cost
 * of the park that it saved, less the time spent; a stage that runs out is
 * charged in full. A stage without credit is skipped. It regains a little from
 * each wait that was short enough for it to have helped, and less after each
 * failure, so it is tried again ever more rarely. Accounts start empty: a new
 * thread, or one whose waits are all long, parks at once, as under glibc.
 *
 * Late yields. One that comes back late has lost far more than an account can
 * hold, and says that the CPUs have other work. It stops all yields in the
 * process for a multiple of the loss, and for longer each time it recurs.
 *
 * Conceding. A hand-off moves the lock, and what it guards, to another CPU, so
 * a new holder's first section is slow. If the holder's whole cycle, once warm,
 * takes less than that did, a second thread can only slow it down. A waiter
 * that sees this stands back and lets the holder have a run. It does so only if
 * it locks as often itself, and for no more than a few times its own last run,
 * so an occasional user is not kept waiting. A runner that has to wait for
 * something else ends the concession at once.
 *
 * Doubt. A runner that starts slowly and then speeds up has finished its work,
 * and is busy-waiting through the lock: perhaps for us. That ends a concession
 * too. When several fail, concessions become rare until some succeed again. The
 * count is kept by bench (a hash of the object) and not by thread, because a
 * run appears only if all the waiters stand back together.
 *
 * Asking. A lock that is re-taken at once is seldom found free. A poller that
 * has lost twice, or has just conceded, asks newcomers to step aside for it.
 * It must lose once more each time before it asks again.
 *
 * Seats. Only a few threads at a time poll one object; the rest park.
 *
 * Every atomic here is relaxed: each is a hint, and none guards any data.
 */
#include "core/patience.h"

#include <urcu/arch.h>

#include "core/hash.h"
#include "core/os.h"

/* Times, in nanoseconds. */
#define PARK_COST          10000 /* of a sleep and a wake-up */
#define STAGE_LIMIT        40000 /* outlasts a wake-up, or a parked pair never spins */
#define CREDIT_LIMIT       200000
#define SHORT_WAIT         200000
#define REGAIN             400  /* halved by each strike */
#define FIRST_DELAY        100  /* between polls; doubled by each race lost */
#define LONGEST_ASIDE      2000 /* the thread that asked may have been preempted */
#define YIELD_COST         2000 /* beyond this, the time went to another thread */
#define LATE_YIELD         500000
#define LONGEST_SLICE      10000000 /* later than this, we were stopped rather than preempted */
#define LONGEST_BAN        1000000000
#define STARVATION         1000000
#define HEAVY_USE          1500 /* between a thread's acquisitions */
#define FIRST_LOOK         1500 /* when conceding; each later one doubles the wait */
#define LONGEST_MISS       250  /* a slower look was interrupted */
#define LONGEST_CONCESSION 100000

/*
 * Turns conceded at once. Threads that only busy-wait, with next to no work between, look just
 * like a saturated lock, and wait this out at every hand-off; so it is no more than it takes.
 */
#define LONGEST_RUN 512

#define GROWTH       4  /* of a concession over our own run, and of a ban over the last */
#define FIRST_BAN    8  /* times the loss */
#define SLEEP_SHARE  64 /* of a needless sleep, the part regained */
#define MAX_STRIKES  4
#define HABITS       8
#define BENCHES      64
#define SEATS        4
#define HASH_BITS    24
#define RACES_TO_ASK 2
#define MAX_RACES    5
#define FAIR_DOUBT   4 /* up to this, concessions go on: two failures */
#define MAX_DOUBT    8

enum stage {
	SPINNING,
	YIELDING,
	PARKING
};

struct aqs_habit {
	int32_t credit[PARKING];
	uint8_t strikes[PARKING];
};

static AQS_THREAD_LOCAL struct {
	struct aqs_habit habits[2][HABITS]; /* for objects that are polled, and that are not */
	struct aqs_bench *recent[2];        /* of the locks that we last contended for */
	uint64_t run_began;                 /* a run lasts from one such wait to the next */
	uint32_t turns_before_run;
	uint32_t run_length; /* in turns, smoothed */
} me;

/* Shared by the objects that hash to it, and apart from them so that watching it costs the holder
 * nothing. */
static struct aqs_bench {
	/* A seat is taken until a time, so one whose thread was preempted, or left behind by fork,
	 * comes free. */
	_Alignas(CAA_CACHE_LINE_SIZE) _Atomic uint64_t seats[SEATS];
	_Atomic uint64_t conceding;
	_Atomic uint64_t doubt; /* up two for a failed concession, down one for a good one */
	_Atomic uint64_t doubted_until;
} benches[BENCHES];

static struct {
	_Alignas(CAA_CACHE_LINE_SIZE) _Atomic uint64_t since;
	_Atomic uint64_t until;
} yield_ban;

static uint64_t get(const _Atomic uint64_t *hint)
{
	return atomic_load_explicit(hint, memory_order_relaxed);
}

static void set(_Atomic uint64_t *hint, uint64_t value)
{
	atomic_store_explicit(hint, value, memory_order_relaxed);
}

static uint64_t least(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static uint64_t most(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

/* A time too far ahead is from another clock: a child can be forked into a time namespace. */
static bool is_before(uint64_t now, uint64_t until)
{
	return now < until && until - now < 2 * (uint64_t)LONGEST_BAN;
}

static uint64_t tick(struct aqs_patience *patience)
{
	uint64_t before = patience->now;

	patience->now = aqs_os_now();
	return patience->now - before;
}

static uint64_t waited(const struct aqs_patience *patience)
{
	return patience->now - patience->began;
}

/* Acquisitions by others since the last call. */
static uint32_t new_turns(struct aqs_patience *patience)
{
	uint32_t before = patience->turns_seen;

	patience->turns_seen = atomic_load_explicit(patience->turns, memory_order_relaxed);
	/* Where holders share, a late store can put the count back. */
	return patience->turns_seen - before <= INT32_MAX ? patience->turns_seen - before : 0;
}

/* Seats. */

static bool take_seat(struct aqs_patience *patience)
{
	uint64_t until = patience->now + LONGEST_CONCESSION + STAGE_LIMIT;

	for (unsigned i = 0; i < SEATS && !patience->seat; i++) {
		_Atomic uint64_t *seat = &patience->bench->seats[i];
		uint64_t seen = get(seat);

		if (!is_before(patience->now, seen) &&
		    atomic_compare_exchange_strong_explicit(
			    seat, &seen, until, memory_order_relaxed, memory_order_relaxed))
			patience->seat = seat;
	}
	return patience->seat;
}

static void leave_seat(struct aqs_patience *patience)
{
	if (patience->seat)
		set(patience->seat, 0);
	patience->seat = NULL;
}

/* Spinning and yielding. */

static void enter(struct aqs_patience *patience, enum stage stage)
{
	const int32_t *credit = patience->habit->credit;

	if (patience->urgent)
		stage = PARKING;
	if (stage == SPINNING && credit[SPINNING] <= 0)
		stage = YIELDING;
	if (stage == YIELDING &&
	    (credit[YIELDING] <= 0 || is_before(patience->now, get(&yield_ban.until))))
		stage = PARKING;
	patience->stage = (uint8_t)stage;
	patience->spent = 0;
}

static void charge_failure(struct aqs_habit *habit, enum stage stage)
{
	habit->credit[stage] -= STAGE_LIMIT;
	if (habit->credit[stage] <= 0 && habit->strikes[stage] < MAX_STRIKES)
		habit->strikes[stage]++;
}

static void credit_success(const struct aqs_patience *patience)
{
	struct aqs_habit *habit = patience->habit;
	enum stage last = patience->stage;

	if (last != PARKING) {
		habit->credit[last] += PARK_COST - (int32_t)patience->spent;
		if (habit->credit[last] > CREDIT_LIMIT)
			habit->credit[last] = CREDIT_LIMIT;
		if (habit->credit[last] >= STAGE_LIMIT)
			habit->strikes[last] = 0;
	}
	if (waited(patience) < SHORT_WAIT)
		for (enum stage stage = SPINNING; stage < last; stage++)
			if (habit->credit[stage] <= 0)
				habit->credit[stage] += REGAIN >> habit->strikes[stage];
}

/*
 * The lock changed hands quickly while we slept, so spinning would have got it.
 * Unless that counts, threads that spin keep the lock from those that have stopped.
 */
static void credit_needless_sleep(struct aqs_habit *habit, uint64_t slept)
{
	int32_t debt = 1 - habit->credit[SPINNING];

	if (debt > 0)
		habit->credit[SPINNING] += (int32_t)least(
			slept / SLEEP_SHARE >> habit->strikes[SPINNING], (uint64_t)debt);
}

static void spin(struct aqs_patience *patience, uint64_t delay)
{
	uint64_t spent = 0;

	do {
		aqs_os_relax();
		spent += tick(patience);
	} while (spent < delay);
	patience->spent += (uint32_t)least(spent, STAGE_LIMIT);
}

static void ban_yields(uint64_t now, uint64_t loss)
{
	uint64_t since = get(&yield_ban.since);
	uint64_t until = get(&yield_ban.until);
	uint64_t yielded = now - loss;
	uint64_t length = FIRST_BAN * least(loss, LONGEST_SLICE);

	/* Threads that were late together count once. */
	if (is_before(yielded, until))
		return;
	if (yielded - until < until - since)
		length = most(length, least(GROWTH * (until - since), LONGEST_BAN));
	set(&yield_ban.since, now);
	set(&yield_ban.until, now + length);
}

static void yield(struct aqs_patience *patience)
{
	aqs_os_yield();

	uint64_t away = tick(patience);

	patience->spent += (uint32_t)least(away, YIELD_COST);
	if (away > LATE_YIELD)
		ban_yields(patience->now, away);
	/* Nothing here watches the caller's deadline, so many prompt yields must not add up either.
	 */
	if (waited(patience) > LATE_YIELD)
		patience->stage = PARKING;
}

static bool pass_time(struct aqs_patience *patience, uint64_t delay)
{
	if (patience->stage != PARKING && patience->spent >= STAGE_LIMIT) {
		charge_failure(patience->habit, patience->stage);
		enter(patience, patience->stage == SPINNING ? YIELDING : PARKING);
	}
	if (patience->stage == PARKING)
		return false;
	if (patience->stage == SPINNING)
		spin(patience, delay);
	else
		yield(patience);
	return true;
}

bool aqs_patience_poll(struct aqs_patience *patience)
{
	if (!patience->turns)
		return false;

	/* A poll costs the holder a cache miss, so the longer the hold, the fewer. */
	uint64_t delay = most((uint64_t)FIRST_DELAY << patience->races_lost, patience->spent / 8);

	if (patience->stage != PARKING && take_seat(patience) && pass_time(patience, delay)) {
		if (new_turns(patience) && patience->races_lost < MAX_RACES)
			patience->races_lost++;
		return true;
	}
	leave_seat(patience);
	patience->stage = PARKING;
	return false;
}

bool aqs_patience_wait(struct aqs_patience *patience)
{
	return pass_time(patience, 0);
}

/* Asking. */

bool aqs_patience_is_overtaken(struct aqs_patience *patience)
{
	if (patience->stage != SPINNING || patience->races_lost < RACES_TO_ASK + patience->asks)
		return false;
	/* Poll quickly again: the lock is about to stand free for us. */
	patience->races_lost = 0;
	patience->asks++;
	return true;
}

bool aqs_patience_step_aside(struct aqs_patience *patience)
{
	if (patience->urgent || patience->napped)
		return false;
	/* It may have been asleep, or may need our CPU. */
	if (waited(patience) >= LONGEST_ASIDE) {
		const struct aqs_deadline soon = aqs_deadline_at(patience->now + PARK_COST);
		_Atomic uint32_t nobody_wakes = 0;

		aqs_os_futex_wait(&nobody_wakes, 0, &soon);
		tick(patience);
		patience->napped = true;
		return false;
	}
	/* With no seat, for the pollers may have them all; so with few looks. */
	spin(patience, most(FIRST_DELAY, waited(patience) / 2));
	return true;
}

/* Conceding. */

bool aqs_patience_sit_out(struct aqs_patience *patience)
{
	/* One new turn may be no more than the start of that first section. */
	return patience->turns_seen - patience->first_turn < 2 && aqs_patience_poll(patience);
}

/* Ends this thread's run, and returns how many turns it will let others have in return. */
static uint64_t turns_owed(const struct aqs_patience *patience)
{
	uint64_t run = aqs_self.turns - me.turns_before_run;

	me.run_length = (uint32_t)most(least(run, LONGEST_RUN), me.run_length / 2);
	/* Our own sections may have been as slow as the one that we just sat out. */
	if (patience->began - me.run_began > run * (HEAVY_USE + 2 * waited(patience)))
		return 0;
	return least(GROWTH * (uint64_t)me.run_length, LONGEST_RUN);
}

struct pace {
	uint64_t turns;
	uint64_t span;
};

/* By more than half, allowing for a turn that fell between the two. */
static bool has_sped_up(struct pace before, struct pace after)
{
	return 2 * after.turns * before.span > 3 * (before.turns + 1) * after.span;
}

/* Long enough for a few turns of a runner that is worth waiting for. */
static uint64_t first_look(uint64_t first_section)
{
	return FIRST_LOOK + 2 * least(first_section, PARK_COST);
}

/* Lets others take up to `owed` turns. Returns whether they made good use of the time. */
static bool stand_back(struct aqs_patience *patience, uint64_t owed)
{
	_Atomic uint64_t *conceding = &patience->bench->conceding;
	uint64_t first_section = waited(patience);
	uint64_t shortest = first_look(first_section);
	uint64_t conceded = 0;
	struct pace last = {0};

	set(conceding, true);
	while (conceded < owed && waited(patience) + shortest <= LONGEST_CONCESSION) {
		uint64_t delay = least(most(shortest, waited(patience) - first_section),
				       LONGEST_CONCESSION - waited(patience));
		struct pace pace = {0};

		for (; pace.span < delay && get(conceding); pace.span += tick(patience))
			aqs_os_relax();
		pace.turns = new_turns(patience);

		/* The look itself measures what moving a cache line costs here. */
		uint64_t round_trip = 2 * least(tick(patience), LONGEST_MISS);
		/* A runner with a longer cycle than a park is better waited for asleep. */
		uint64_t hand_off = least(first_section + round_trip, PARK_COST);

		if (pace.span < delay)
			return conceded + pace.turns > 1;
		if (pace.turns * hand_off < pace.span)
			break;
		/* After more than one look's worth of work, the run was worth having. */
		if (has_sped_up(last, pace))
			return conceded > last.turns;
		conceded += pace.turns;
		/* The runner may have lost that much to our looking. */
		last = (struct pace){pace.turns, pace.span - round_trip};
	}
	return conceded;
}

/* At its worst, doubt leaves under a hundredth of the time to concessions that fail. */
static void weigh_doubt(const struct aqs_patience *patience, bool paid, uint64_t cost)
{
	struct aqs_bench *bench = patience->bench;
	uint64_t doubt = get(&bench->doubt);

	doubt = paid ? most(doubt, 1) - 1 : least(doubt + 2, MAX_DOUBT);
	/* A runner that ended its run by blocking is not one to busy-wait. */
	if (paid && !get(&bench->conceding))
		doubt = 0;
	set(&bench->doubt, doubt);
	if (doubt > FAIR_DOUBT)
		set(&bench->doubted_until, patience->now + (cost << doubt) / 2);
}

void aqs_patience_concede(struct aqs_patience *patience)
{
	uint64_t owed = turns_owed(patience);

	if (!owed || patience->stage != SPINNING ||
	    is_before(patience->now, get(&patience->bench->doubted_until)) || !take_seat(patience))
		return;

	uint64_t cost = first_look(waited(patience));
	bool paid = stand_back(patience, owed);

	weigh_doubt(patience, paid, cost);
	/* The spin so far was not wasted, and it is our turn next. */
	if (paid) {
		patience->spent = 0;
		patience->races_lost = RACES_TO_ASK;
	}
}

/* This thread is about to wait, so nobody should stand back for it any longer. */
static void recall_conceders(const struct aqs_patience *patience)
{
	for (size_t i = 0; i < CAA_ARRAY_SIZE(me.recent); i++) {
		struct aqs_bench *bench = me.recent[i];

		if (bench && bench != patience->bench && get(&bench->conceding))
			set(&bench->conceding, false);
	}
	if (patience->turns && me.recent[0] != patience->bench) {
		me.recent[1] = me.recent[0];
		me.recent[0] = patience->bench;
	}
}

/* A wait, from beginning to end. */

void aqs_patience_begin(struct aqs_patience *patience, const void *object,
			const _Atomic uint32_t *turns, unsigned priority)
{
	uint64_t hash = aqs_hash((uintptr_t)object, HASH_BITS);
	uint64_t now = aqs_os_now();

	*patience = (struct aqs_patience){
		.turns = turns,
		.habit = &me.habits[!turns][hash % HABITS],
		.bench = turns ? &benches[hash % BENCHES] : NULL,
		.began = now,
		.now = now,
		.urgent = priority,
	};
	recall_conceders(patience);
	enter(patience, SPINNING);
	if (turns) {
		new_turns(patience);
		patience->first_turn = patience->turns_seen;
	}
}

void aqs_patience_renew(struct aqs_patience *patience)
{
	uint64_t slept = tick(patience);

	if (patience->turns && slept < (uint64_t)new_turns(patience) * (STAGE_LIMIT / 2))
		credit_needless_sleep(patience->habit, slept);
	if (!patience->first_woken)
		patience->first_woken = patience->now;
	patience->races_lost = 0;
	enter(patience, SPINNING);
}

bool aqs_patience_is_starving(struct aqs_patience *patience)
{
	/* From the first wake-up, not the arrival: in a long queue every thread is old,
	 * and a grant to each would idle the lock for a wake-up every time. */
	return patience->first_woken && patience->now - patience->first_woken > STARVATION;
}

void aqs_patience_end(struct aqs_patience *patience, bool succeeded)
{
	leave_seat(patience);
	if (patience->stage == PARKING)
		tick(patience);
	if (succeeded)
		credit_success(patience);
	if (patience->turns) {
		me.run_began = patience->now;
		me.turns_before_run = aqs_self.turns;
	} else {
		me.run_began += waited(patience);
	}
}

bool aqs_patience_linger(uint64_t *since)
{
	uint64_t now = aqs_os_now();

	if (!*since)
		*since = now;
	aqs_os_relax();
	return now - *since < PARK_COST;
}
