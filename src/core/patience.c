/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * patience.c - see patience.h. What a thread learns, it keeps by habit: a hash of the object.
 *
 * Spinning and yielding each have an account. A wait that ends in the stage earns
 * the park that it saved, less the time spent; a stage that runs out is charged in
 * full. Without credit it is skipped, and regains a share of each wait that it might
 * have shortened: half as much after every failure. A yield that comes back late
 * says that the CPUs have other work, and bans yields in the whole process.
 *
 * Standing back. Threads that share a lock pass its data from CPU to CPU, and often
 * get less done than one would alone. So in each period those who collide first
 * measure the lock's pace while they share it. After that a heavy user that collides
 * stays away for a short run, and asks to go next. If the lock kept up that pace
 * without it, and others are standing back too, it sleeps while they have their
 * runs; but for no longer than standing back has already won it.
 *
 * Throngs. With many CPUs, a thread that parks on a busy lock is woken at once, and
 * no one absence shows in the pace. So there the surplus sleep by the clock, each
 * until a gap after the last: however many they are, they return at the same rate.
 */
#include "core/patience.h"

#include "core/hash.h"

/* Times, in nanoseconds. */
#define PARK_COST   15000 /* of a sleep and a wake-up */
#define STAGE_LIMIT 40000 /* outlasts a wake-up, or a parked pair never spins */
#define FIRST_DELAY 100   /* between looks at a lock; doubled by each race lost */
#define LATE        500000
#define LONG_RUN    2000000    /* of a thread that has to share its CPU anyway */
#define PERIOD      (1U << 24) /* also the longest that a thread stands back */
#define WINDOW      100000     /* in which the shared pace is measured */
#define FIRST_LOOK  650        /* when standing back; longer on a slower lock */
#define STARVATION  1000000

/*
 * Turns in a short run. Threads that busy-wait for each other through a lock look just
 * like a saturated one, and wait this out at every hand-off; so it is no more than it takes.
 */
#define RUN 32

#define COLLISIONS 8      /* in a window, for a lock to count as busy */
#define FEW_CPUS   4      /* on which a throng cannot form */
#define THRONG     8      /* heavy users */
#define GAP        40000  /* between returns of threads that would have parked */
#define HEAVY_GAP  200000 /* and of heavy users, each of whom ends another's run */

#define AT_ONCE     UINT32_MAX /* a wait that regains any credit */
#define MAX_STRIKES 7
#define HABIT_BITS  3
#define BENCH_BITS  8

enum stage {
	SPINNING,
	YIELDING,
	PARKING
};

struct aqs_habit {
	int32_t credit[PARKING];
	uint8_t strikes[PARKING];
	uint16_t period; /* in which the thread last joined a crowd */
	int32_t winnings;
};

enum absence {
	NOBODY,
	SPINNERS,
	SLEEPERS
};

/* What a busy lock's users know of it. It is apart, so that looking costs the holder nothing. */
static struct bench {
	_Alignas(CAA_CACHE_LINE_SIZE) _Atomic uint64_t lock; /* which has it for this period */
	_Atomic uint64_t since;                              /* when the window opened */
	_Atomic uint32_t turns;                              /* the lock's count then */
	_Atomic uint32_t collisions;                         /* and how many since */
	_Atomic uint32_t pace, last_pace;                    /* time per turn, once measured */
	_Atomic uint32_t crowd, last_crowd;                  /* heavy users, by period */
	_Atomic uint32_t absence;
	_Atomic uint64_t last_return; /* of those who have left a throng */
} benches[1 << BENCH_BITS];

static AQS_THREAD_LOCAL struct {
	struct aqs_habit habits[2][1 << HABIT_BITS]; /* for objects with turns, and without */
	struct bench *recent[2];                     /* of the locks that we last collided on */
	uint64_t run_began; /* a run lasts from one collision to the next */
	uint32_t turns_before_run;
} me;

static struct {
	_Alignas(CAA_CACHE_LINE_SIZE) _Atomic uint64_t since;
	_Atomic uint64_t until;
} yield_ban;

#define GET(hint)        atomic_load_explicit(&(hint), memory_order_relaxed)
#define SET(hint, value) atomic_store_explicit(&(hint), value, memory_order_relaxed)

static uint64_t least(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static uint64_t most(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

/* Books a result, within bounds that let the balance change its sign soon. */
static int32_t book(int32_t balance, uint64_t won, uint64_t lost, int32_t limit)
{
	int64_t sum = balance + (int64_t)(won - lost);

	return sum > limit ? limit : sum < -2 * STAGE_LIMIT ? -2 * STAGE_LIMIT : (int32_t)sum;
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

	if (patience->turns)
		patience->turns_seen = GET(*patience->turns);
	/* Where holders share, a late store can put the count back. */
	return patience->turns_seen - before <= INT32_MAX ? patience->turns_seen - before : 0;
}

static uint64_t spin(struct aqs_patience *patience, uint64_t delay)
{
	uint64_t spent = 0;

	do {
		aqs_os_relax();
		spent += tick(patience);
	} while (spent < delay);
	return spent;
}

static void nap(struct aqs_patience *patience, _Atomic uint32_t *word, uint64_t length)
{
	const struct aqs_deadline until = aqs_deadline_at(patience->now + length);

	aqs_self.parks++;
	SET(*word, SLEEPERS);
	aqs_os_futex_wait(word, SLEEPERS, &until);
	tick(patience);
}

/* How much of `length` may be slept. A nap hides a signal, since it cannot tell if EINTR is due. */
static uint64_t spare(const struct aqs_patience *patience, uint64_t length)
{
	uint64_t limit = patience->request->interruptible ? LATE : PERIOD;

	length = least(length, limit - least(waited(patience), limit));
	return aqs_os_deadline_is_within(patience->request->deadline, length + LATE) ? 0 : length;
}

static struct bench *bench_of(const struct aqs_patience *patience)
{
	return &benches[aqs_hash((uintptr_t)patience->turns, BENCH_BITS)];
}

static void recall_all(struct bench *bench)
{
	if (atomic_exchange_explicit(&bench->absence, NOBODY, memory_order_relaxed) == SLEEPERS) {
		SET(bench->last_return, 0);
		aqs_os_futex_wake_all(&bench->absence);
	}
}

/* This thread has to wait for something else, so those who stand back for it should return. */
static void recall(const struct aqs_patience *patience, enum absence up_to)
{
	for (size_t i = 0; i < CAA_ARRAY_SIZE(me.recent) && me.recent[i]; i++) {
		struct bench *bench = me.recent[i];

		if (bench == bench_of(patience) || GET(bench->absence) == NOBODY ||
		    GET(bench->absence) > up_to)
			continue;
		if (GET(bench->last_return) > patience->now)
			aqs_os_futex_wake(&bench->absence); /* of a throng, one takes our place */
		else
			recall_all(bench);
	}
}

/* A late yield bans yields for a multiple of the loss, and for longer if a ban has just ended. */
static void yield(struct aqs_patience *patience)
{
	aqs_os_yield();

	uint64_t loss = tick(patience), now = patience->now;
	uint64_t since = GET(yield_ban.since), until = GET(yield_ban.until), last = until - since;

	/* Beyond this, the time went to another thread. */
	patience->spent += (uint32_t)least(loss, PARK_COST / 8);
	/* Nothing here watches the deadline, so many prompt yields must not add up either. */
	if (waited(patience) > LATE)
		patience->stage = PARKING;
	/* Threads that were late together count once. */
	if (loss <= LATE || (now - loss < until && now >= since))
		return;
	last = now - loss - until < last ? least(4 * last, 64 * (uint64_t)PERIOD) : 0;
	SET(yield_ban.since, now);
	SET(yield_ban.until, now + most(8 * least(loss, PERIOD), last));
}

/* A ban that starts later than now is from another clock: a child can enter a time namespace. */
static bool is_banned(uint64_t now)
{
	return now < GET(yield_ban.until) && now + PERIOD > GET(yield_ban.since);
}

static void enter(struct aqs_patience *patience, enum stage stage)
{
	const int32_t *credit = patience->habit->credit;

	if (stage == SPINNING && credit[SPINNING] <= 0)
		stage = YIELDING;
	if (patience->hurried ||
	    (stage == YIELDING && (credit[YIELDING] <= 0 || is_banned(patience->now))))
		stage = PARKING;
	patience->stage = (uint8_t)stage;
	patience->spent = 0;
}

static void settle(const struct aqs_patience *patience, uint64_t saved)
{
	int32_t *credit = &patience->habit->credit[patience->stage];
	uint8_t *strikes = &patience->habit->strikes[patience->stage];

	*credit = book(*credit, saved, least(patience->spent, STAGE_LIMIT), 5 * STAGE_LIMIT);
	if (saved > patience->spent)
		*strikes = (uint8_t)(*strikes - (*strikes > 0));
	else if (*credit <= 0)
		*strikes = (uint8_t)least(*strikes + 2U, MAX_STRIKES);
}

/* Slowly for a lock, since standing back soon shows whether its holder runs. */
static void regain(const struct aqs_patience *patience, enum stage stage, uint64_t waited)
{
	int32_t *credit = &patience->habit->credit[stage];
	uint64_t share = waited / (patience->turns ? 64 : 4) >> patience->habit->strikes[stage];

	if (*credit <= 0)
		*credit = book(*credit, share, 0, 1);
}

/* Sleeps, if the lock is busy and quick or others have left it already. */
static bool leave_throng(struct aqs_patience *patience, uint64_t gap)
{
	struct bench *bench = bench_of(patience);

	if (aqs_os_cpus() <= FEW_CPUS || patience->stays ||
	    GET(bench->lock) != (uintptr_t)patience->turns)
		return false;

	uint64_t left = patience->now, ahead = most(GET(bench->last_return), left) - left;
	uint64_t length = spare(patience, ahead + gap);

	if (!length ||
	    (!ahead && (GET(bench->collisions) < COLLISIONS || GET(bench->pace) > PARK_COST)))
		return false;
	SET(bench->last_return, left + length);
	nap(patience, &bench->absence, length);
	patience->stays = new_turns(patience) * (uint64_t)PARK_COST < patience->now - left;
	if (patience->stays)
		recall_all(bench); /* the rush is over */
	patience->races_lost = patience->asks = 0;
	regain(patience, SPINNING, AT_ONCE);
	enter(patience, SPINNING);
	return true;
}

bool aqs_patience_wait(struct aqs_patience *patience)
{
	if (patience->stage != PARKING && patience->spent >= STAGE_LIMIT) {
		settle(patience, 0);
		enter(patience, patience->stage == SPINNING ? YIELDING : PARKING);
	}
	if (patience->stage == PARKING) {
		if (leave_throng(patience, GAP))
			return true;
		/* Once queued it may be given a wake-up, which it must not sleep on. */
		patience->stays = true;
		recall(patience, SLEEPERS);
		return false;
	}

	/* A look at a lock costs its holder a cache miss, so the longer the hold, the fewer. */
	uint64_t delay = most((uint64_t)FIRST_DELAY << patience->races_lost, patience->spent / 8);

	if (patience->stage == SPINNING)
		patience->spent +=
			(uint32_t)least(spin(patience, patience->turns ? delay : 0), STAGE_LIMIT);
	else
		yield(patience);
	if (new_turns(patience) && delay < PARK_COST)
		patience->races_lost++;
	return true;
}

bool aqs_patience_linger(uint64_t *since)
{
	struct aqs_patience patience = {.now = aqs_os_now()};

	patience.began = *since = *since ? *since : patience.now;
	spin(&patience, least(most(2 * FIRST_DELAY, 3 * waited(&patience)), 2 * STAGE_LIMIT));
	return waited(&patience) < PARK_COST;
}

bool aqs_patience_is_overtaken(struct aqs_patience *patience)
{
	/* It must lose once more each time before it asks again. */
	if (patience->stage != SPINNING || patience->races_lost < 2 + patience->asks)
		return false;
	patience->races_lost = 0;
	patience->asks++;
	return true;
}

bool aqs_patience_is_starving(const struct aqs_patience *patience)
{
	/* From the first wake-up, not the arrival: in a long queue every thread is old. */
	return patience->first_woken && patience->now - patience->first_woken > STARVATION;
}

bool aqs_patience_step_aside(struct aqs_patience *patience)
{
	_Atomic uint32_t nobody_wakes;

	if (patience->hurried)
		return false;
	if (waited(patience) < PARK_COST / 8)
		return spin(patience, most(FIRST_DELAY, waited(patience) / 2));
	/* It is not spinning, then: it is waking up, or needs our CPU. */
	nap(patience, &nobody_wakes, PARK_COST);
	return false;
}

/* Notes a collision. Returns 0 while the pace is being measured, or if collisions are rare. */
static uint64_t shared_pace(struct bench *bench, const struct aqs_patience *patience)
{
	uint64_t since = GET(bench->since);
	uint64_t periods = patience->now / PERIOD - since / PERIOD;
	bool ours = GET(bench->lock) == (uintptr_t)patience->turns;

	if (!periods && (!ours || GET(bench->pace)))
		return ours ? GET(bench->pace) : 0;
	if (periods) {
		ours = ours && periods == 1;
		SET(bench->last_crowd, ours ? GET(bench->crowd) : 0);
		SET(bench->last_pace, ours ? GET(bench->pace) : 0);
		SET(bench->crowd, 0);
		SET(bench->pace, 0);
		SET(bench->lock, (uintptr_t)patience->turns);
	}
	if (periods || (int64_t)(patience->now - since) > 4 * WINDOW) {
		SET(bench->since, patience->now);
		SET(bench->turns, patience->turns_seen);
		SET(bench->collisions, 0);
	} else if (GET(bench->collisions) < COLLISIONS) {
		SET(bench->collisions, GET(bench->collisions) + 1);
	} else if (patience->now > since + WINDOW) {
		uint64_t pace =
			(patience->now - since) / most(patience->turns_seen - GET(bench->turns), 1);
		uint64_t last = GET(bench->last_pace);

		/* Any mishap makes a window slow, so bad news is believed by eighths. */
		SET(bench->pace, (uint32_t)(last ? least(pace, last + last / 8 + 1) : pace));
	}
	return 0;
}

/* Whether this thread locks often enough to matter to the pace. If so, counts it in the crowd. */
static bool joins_crowd(struct bench *bench, const struct aqs_patience *patience, uint64_t pace)
{
	struct aqs_habit *habit = patience->habit;
	uint32_t run = aqs_self.turns - me.turns_before_run;

	if (patience->now - me.run_began > 4 * pace * most(run, 1)) {
		habit->winnings /= 2;
		return false;
	}
	if (habit->period != (uint16_t)(patience->now / PERIOD)) {
		habit->period = (uint16_t)(patience->now / PERIOD);
		habit->winnings += 2 * PARK_COST; /* something to stake */
		SET(bench->crowd, GET(bench->crowd) + 1);
	}
	return habit->winnings > 0;
}

/* Returns the turns that others had meanwhile. A recall cuts it short. */
static uint32_t stay_away(struct aqs_patience *patience, struct bench *bench, uint64_t length)
{
	if (length > STAGE_LIMIT) {
		nap(patience, &bench->absence, length);
	} else {
		if (GET(bench->absence) == NOBODY)
			SET(bench->absence, SPINNERS);
		for (uint64_t spent = 0; spent < length && GET(bench->absence) != NOBODY;)
			spent += spin(patience, 0);
	}
	aqs_os_prefetch((const void *)patience->turns);
	return new_turns(patience);
}

void aqs_patience_stand_back(struct aqs_patience *patience, const struct aqs_request *request)
{
	struct aqs_habit *habit = patience->habit;
	struct bench *bench = bench_of(patience);
	uint64_t pace = patience->hurried ? 0 : shared_pace(bench, patience);
	uint64_t turns = 0;
	bool running;

	patience->request = request;
	patience->stays = patience->hurried;
	if (bench != me.recent[0]) {
		me.recent[1] = me.recent[0];
		me.recent[0] = bench;
	}
	if (!pace || !joins_crowd(bench, patience, pace))
		return;
	/* The runner starts with a cold cache, so half the pace will do for now. */
	do {
		uint64_t look = most(FIRST_LOOK + 6 * pace, waited(patience));

		turns += stay_away(patience, bench, least(look, STAGE_LIMIT));
		running = GET(bench->absence) != NOBODY && 2 * turns * pace >= waited(patience);
	} while (running && turns < RUN && waited(patience) < STAGE_LIMIT);

	uint64_t crowd = most(GET(bench->crowd), GET(bench->last_crowd));
	bool preempted = waited(patience) > 4 * STAGE_LIMIT;
	uint32_t seen = patience->turns_seen;

	/* With too few CPUs to go round, or a throng, one set free is worth a little speed. */
	if (crowd > least(aqs_os_cpus(), THRONG))
		pace += pace / 4;
	if (running && !preempted && crowd > THRONG && leave_throng(patience, HEAVY_GAP)) {
		turns += patience->turns_seen - seen;
	} else if (running && !preempted && turns * pace >= waited(patience)) {
		uint64_t run = crowd > aqs_os_cpus() ? LONG_RUN : waited(patience);
		/* A crowd that has just formed may be about to break up. */
		uint64_t stake = (uint64_t)habit->winnings / (GET(bench->last_crowd) ? 1 : 4);
		uint64_t length = crowd > 2 ? (crowd - 2) * run : turns < RUN ? 4 * RUN * pace : 0;

		if ((length = spare(patience, least(length, stake))))
			turns += stay_away(patience, bench, length);
	}
	if (!preempted)
		habit->winnings = book(habit->winnings, turns * pace, waited(patience), PERIOD);
	patience->began = patience->now;
	if (running) {
		/* The holder has a CPU of its own, so it is worth spinning; and it is our turn. */
		regain(patience, SPINNING, AT_ONCE);
		enter(patience, SPINNING);
		patience->races_lost = 2;
	}
}

void aqs_patience_begin(struct aqs_patience *patience, const void *object,
			const _Atomic uint32_t *turns, bool hurried)
{
	uint64_t now = aqs_os_now();

	*patience = (struct aqs_patience){
		.turns = turns,
		.habit = &me.habits[!turns][aqs_hash((uintptr_t)object, HABIT_BITS)],
		.began = now,
		.now = now,
		.hurried = hurried,
		.stays = true,
	};
	recall(patience, SPINNERS);
	new_turns(patience);
	enter(patience, SPINNING);
}

void aqs_patience_renew(struct aqs_patience *patience)
{
	uint64_t slept = tick(patience);

	/* The lock changed hands quickly while we slept, so spinning would have got it. */
	if (slept < (uint64_t)new_turns(patience) * PARK_COST)
		regain(patience, SPINNING, slept);
	if (!patience->first_woken)
		patience->first_woken = patience->now;
	patience->races_lost = 0;
	enter(patience, SPINNING);
}

void aqs_patience_end(struct aqs_patience *patience, bool succeeded)
{
	if (patience->stage == PARKING)
		tick(patience);
	else if (succeeded)
		settle(patience, PARK_COST);
	if (succeeded && waited(patience) < 5 * STAGE_LIMIT)
		for (enum stage stage = SPINNING; stage < patience->stage; stage++)
			regain(patience, stage, most(waited(patience), PARK_COST));
	if (patience->turns) {
		me.run_began = patience->now;
		me.turns_before_run = aqs_self.turns;
	} else {
		me.run_began += waited(patience);
	}
}
