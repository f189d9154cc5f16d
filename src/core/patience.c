/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * patience.c - see patience.h. What a thread learns, it keeps by habit: a hash of the object.
 *
 * Accounts. Spinning and yielding each have one. A wait that ends in the stage earns
 * the park that it saved, less the time spent; a stage that runs out is charged in
 * full. Without credit it is skipped, and regains a share of each wait that it might
 * have shortened: half as much after every failure. A yield that comes back late
 * says that the CPUs have other work, and bans yields in the whole process.
 *
 * Standing back. Threads that share a lock pass its data from CPU to CPU, and often
 * get less done than one would alone. So in each period those who collide first
 * measure the lock's pace while they share it. After that a heavy user that collides
 * stays away for a short run. If the lock kept up that pace without it, it is surplus.
 *
 * The rota. A surplus thread sleeps by the clock, until one run after the last who did.
 * So they return one by one however many they are, and the holder wakes nobody. The first
 * to find the lock idle recalls the rest, and wins nothing by its sleep. No run is longer
 * than the time that standing back has won, or that waiting has already cost.
 */
#include "core/patience.h"

#include "core/state.h"

/* Times, in nanoseconds. */
#define PARK_COST   15000  /* of a sleep and a wake-up */
#define STAGE_LIMIT 40000  /* outlasts a wake-up, or a parked pair never spins */
#define FIRST_DELAY 100    /* between looks at a lock; doubled by each race lost */
#define FIRST_LOOK  650    /* when standing back; see first_look() */
#define BARE_TURN   64     /* a quicker turn does nothing but lock and unlock */
#define MOB_DELAY   3000   /* that a mob's cache misses add to each member's turn */
#define WINDOW      100000 /* in which the shared pace is measured */
#define LATE        500000 /* for a yield, or near a deadline */
#define DOZE        100000 /* for each CPU: how far down the rota a dozer goes */
#define STARVATION  1000000
#define PERIOD      (1U << 24) /* also the longest sleep on the rota */

/*
 * Runs, in turns. Threads that busy-wait for each other through a lock look just like
 * a saturated one, and wait out a run at every hand-off; so it is no more than it takes.
 * It is long where threads outnumber the CPUs, and in a mob; but not in a mob with bare turns.
 */
#define RUN      32
#define LONG_RUN 4096

#define CROWD       8 /* more heavy users than this, on more CPUs than this, are a mob */
#define COLLISIONS  8 /* in a window, for its pace to count */
#define MAX_STRIKES 7
#define BENCH_BITS  8

enum stage {
	SPINNING,
	YIELDING,
	PARKING
};

struct aqs_habit {
	int32_t credit[PARKING];
	uint8_t strikes[PARKING];
	uint16_t period;    /* in which the thread last joined a crowd */
	int32_t winnings;   /* of standing back; halved at each joining */
	uint64_t run_began; /* when its last wait ended */
};

enum absence {
	NOBODY,
	SPINNERS,
	SLEEPERS = SPINNERS | 2
};

/* What a busy lock's users know of it. It is apart, so that looking costs the holder nothing. */
static struct aqs_bench {
	_Alignas(CAA_CACHE_LINE_SIZE) _Atomic uint64_t lock; /* which has it for this period */
	_Atomic uint64_t since;                              /* when the window opened */
	_Atomic uint32_t turns;                              /* the lock's count then */
	_Atomic uint8_t collisions;                          /* since then */
	_Atomic uint8_t bare;                                /* set by such turns; fades */
	_Atomic uint32_t pace, last_pace, last_window; /* time per turn: as believed; as measured */
	_Atomic uint32_t crowd, last_crowd;            /* heavy users, by period */
	_Atomic uint32_t absence;
	_Atomic uint32_t relief, relief_turns; /* clock and count when a sleeper last judged */
	_Atomic uint64_t last_return;          /* of the rota */
} benches[1 << BENCH_BITS];

_Static_assert(sizeof(struct aqs_bench) == CAA_CACHE_LINE_SIZE, "a bench is one cache line");

static AQS_THREAD_LOCAL struct {
	struct aqs_habit habits[2][1 << AQS_HABIT_BITS]; /* for objects with turns, and without */
	struct aqs_bench *bench;                         /* of the lock that we last collided on */
} me;

static struct {
	_Alignas(CAA_CACHE_LINE_SIZE) _Atomic uint64_t since, until;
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

/* From the first wake-up, not the arrival: in a long queue every thread is old. */
static uint64_t time_losing(const struct aqs_patience *patience)
{
	return patience->first_woken ? patience->now - patience->first_woken : 0;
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

static uint32_t spin(struct aqs_patience *patience, uint64_t delay)
{
	uint64_t spent = 0;

	do {
		aqs_os_relax();
		spent += tick(patience);
	} while (spent < delay);
	return (uint32_t)least(spent, STAGE_LIMIT);
}

/* From here on, a recall reaches this thread. */
static void excuse_self(struct aqs_bench *bench)
{
	if (GET(bench->absence) == NOBODY)
		atomic_fetch_or_explicit(&bench->absence, SPINNERS, memory_order_relaxed);
}

/* Does not sleep if a recall has come first. */
static void nap(struct aqs_patience *patience, _Atomic uint32_t *word, uint64_t length)
{
	const struct aqs_deadline until = aqs_deadline_at(patience->now + length);

	if (atomic_exchange_explicit(word, SLEEPERS, memory_order_relaxed) == NOBODY)
		return;
	aqs_self.parks++;
	aqs_os_futex_wait(word, SLEEPERS, &until);
	tick(patience);
}

/* Returns the turns that others had meanwhile. A recall cuts it short. */
static uint32_t stay_away(struct aqs_patience *patience, uint64_t length)
{
	_Atomic uint32_t *absence = &patience->bench->absence;

	if (length > STAGE_LIMIT) {
		nap(patience, absence, length);
	} else {
		excuse_self(patience->bench);
		for (uint64_t spent = 0; spent < length && GET(*absence) != NOBODY;)
			spent += spin(patience, 0);
	}
	aqs_os_prefetch((const void *)patience->turns);
	return new_turns(patience);
}

static void recall_all(struct aqs_bench *bench)
{
	SET(bench->last_return, 0);
	if (atomic_exchange_explicit(&bench->absence, NOBODY, memory_order_relaxed) == SLEEPERS)
		aqs_os_futex_wake_all(&bench->absence);
}

/* This thread has to wait for something else, so those who stand back for it should return. */
static void recall(const struct aqs_patience *patience, enum absence up_to)
{
	enum absence absence = me.bench ? GET(me.bench->absence) : NOBODY;

	if (me.bench == patience->bench || absence == NOBODY || absence > up_to)
		return;
	/* One sleeper takes our place. If there is none, those about to sleep must be told. */
	if (absence != SLEEPERS || GET(me.bench->last_return) <= patience->now ||
	    !aqs_os_futex_wake(&me.bench->absence))
		recall_all(me.bench);
}

/* Long enough to see a runner that starts with a cold cache. */
static uint64_t first_look(uint64_t pace)
{
	return FIRST_LOOK + 6 * pace;
}

/*
 * For a thread back from the rota: whether the last run was wasted. Runners leave without a word.
 * A look alone would not tell, since this thread may have taken the runner's CPU.
 */
static bool was_idle(struct aqs_patience *patience, uint64_t left, uint32_t turns)
{
	struct aqs_bench *bench = patience->bench;
	uint64_t pace = most(GET(bench->pace), GET(bench->last_pace));
	uint64_t slept = patience->now - left, run = (uint32_t)patience->now - GET(bench->relief);

	if (turns * most(4 * pace, PARK_COST) < slept)
		return true;
	if (run < 2 * WINDOW)
		return false; /* too short to judge */
	if (run < slept)
		turns = patience->turns_seen - GET(bench->relief_turns);
	SET(bench->relief, (uint32_t)patience->now);
	SET(bench->relief_turns, patience->turns_seen);
	if (turns * pace >= least(run, slept) || !aqs_has_room(patience->request))
		return false;
	spin(patience, least(first_look(pace), PARK_COST));
	return !new_turns(patience);
}

/* Returns the turns that others had meanwhile; 0 if the thread may not sleep, or slept in vain. */
static uint32_t join_rota(struct aqs_patience *patience, uint64_t run, uint64_t furthest)
{
	struct aqs_bench *bench = patience->bench;
	uint64_t left = patience->now, last = most(GET(bench->last_return), left);
	/* A nap does not report EINTR, so it may hide a signal: for less than a time slice. */
	uint64_t limit = patience->request->interruptible ? 4 * LATE : PERIOD;
	uint64_t length =
		least(least(last - left, furthest) + run, limit - least(waited(patience), limit));

	if (!length || aqs_os_deadline_is_within(patience->request->deadline, length + LATE))
		return 0;
	SET(bench->last_return, most(last, left + length));

	uint32_t turns = stay_away(patience, length);

	/* One that is woken early keeps its turns, and judges nothing. */
	if (patience->now < left + length || !was_idle(patience, left, turns))
		return turns;
	recall_all(bench);
	patience->may_doze = false;
	return 0;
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
	while (stage < PARKING && (patience->hurried || patience->habit->credit[stage] <= 0 ||
				   (stage == YIELDING && is_banned(patience->now))))
		stage++;
	patience->stage = (uint8_t)stage;
	patience->spent = patience->races_lost = 0;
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

/*
 * To park on a lock that is retaken at once is to be woken at once, in vain and at the holder's
 * cost. So a thread to which that has happened is surplus too; and so is one that finds a rota.
 */
static bool doze(struct aqs_patience *patience)
{
	struct aqs_bench *bench = patience->bench;

	if (!patience->may_doze || aqs_patience_is_starving(patience) ||
	    GET(bench->lock) != (uintptr_t)patience->turns ||
	    (!patience->first_woken && GET(bench->last_return) <= patience->now))
		return false;
	excuse_self(bench);
	return join_rota(patience, most(time_losing(patience), STAGE_LIMIT + 1),
			 (uint64_t)aqs_os_cpus() * DOZE);
}

bool aqs_patience_wait(struct aqs_patience *patience)
{
	if (patience->stage != PARKING && patience->spent >= STAGE_LIMIT) {
		settle(patience, 0);
		enter(patience, patience->stage == SPINNING ? YIELDING : PARKING);
	}
	if (patience->stage == PARKING && doze(patience)) {
		enter(patience, SPINNING);
		return true;
	}
	if (patience->stage == PARKING) {
		/* Once queued it may be given a wake-up, which it must not sleep on. */
		patience->may_doze = false;
		recall(patience, SLEEPERS);
		me.bench = patience->request ? NULL : me.bench; /* once in a wait is enough */
		return false;
	}

	/* A look at a lock costs its holder a cache miss, so the longer the hold, the fewer. */
	uint64_t delay = most((uint64_t)FIRST_DELAY << patience->races_lost, patience->spent / 8);

	if (patience->stage == SPINNING)
		patience->spent += spin(patience, patience->turns ? delay : 0);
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
	if (patience->stage != SPINNING || patience->races_lost < 2)
		return false;
	patience->races_lost = 0;
	return true;
}

bool aqs_patience_is_starving(const struct aqs_patience *patience)
{
	return time_losing(patience) > STARVATION;
}

bool aqs_patience_step_aside(struct aqs_patience *patience)
{
	_Atomic uint32_t nobody_wakes = SPINNERS;

	if (patience->hurried)
		return false;
	if (waited(patience) < PARK_COST / 8)
		return spin(patience, most(FIRST_DELAY, waited(patience) / 2));
	/* It is not spinning, then: it is waking up, or needs our CPU. */
	nap(patience, &nobody_wakes, PARK_COST);
	return false;
}

/* Notes a collision. Returns 0 while the pace is being measured, or if collisions are rare. */
static uint64_t shared_pace(const struct aqs_patience *patience)
{
	struct aqs_bench *bench = patience->bench;
	uint64_t now = patience->now, since = GET(bench->since);
	/* Another thread may have opened the window since we read the clock. */
	uint64_t periods = since - now < PERIOD ? 0 : now / PERIOD - since / PERIOD;
	bool ours = GET(bench->lock) == (uintptr_t)patience->turns;

	if (!periods && (!ours || GET(bench->pace)))
		return ours ? GET(bench->pace) : 0;
	if (periods) {
		ours = ours && periods == 1;
		SET(bench->last_crowd, ours ? GET(bench->crowd) : 0);
		SET(bench->last_pace, ours ? GET(bench->pace) : 0);
		SET(bench->last_return, ours ? GET(bench->last_return) : 0);
		SET(bench->bare, ours ? GET(bench->bare) / 2 : 0);
		SET(bench->crowd, 0);
		SET(bench->pace, 0);
		SET(bench->lock, (uintptr_t)patience->turns);
	}
	if (periods || (int64_t)(now - since) > 4 * WINDOW) {
		SET(bench->since, now);
		SET(bench->turns, patience->turns_seen);
		SET(bench->collisions, 0);
	} else if (GET(bench->collisions) < COLLISIONS) {
		SET(bench->collisions, GET(bench->collisions) + 1);
	} else if (now > since + WINDOW) {
		uint64_t pace = (now - since) / most(patience->turns_seen - GET(bench->turns), 1);
		uint64_t last = GET(bench->last_pace);
		/* Any mishap makes a window slow, so bad news counts by eighths until repeated. */
		uint64_t worst = most(last + last / 8 + 1, GET(bench->last_window) / 2);

		SET(bench->last_window, (uint32_t)pace);
		SET(bench->pace, (uint32_t)(last ? least(pace, worst) : pace));
	}
	return 0;
}

/* Whether such threads, one on each CPU, would keep the lock busy. Others are owed a quick turn. */
static bool is_regular(const struct aqs_patience *patience, uint64_t pace)
{
	return patience->request && patience->cycle / aqs_os_cpus() < 2 * pace;
}

static uint64_t crowd_of(const struct aqs_bench *bench)
{
	return most(GET(bench->crowd), GET(bench->last_crowd));
}

/* A mob can slow its lock to a fraction of the measured pace. */
static bool is_mob(const struct aqs_bench *bench)
{
	return least(crowd_of(bench), aqs_os_cpus()) > CROWD;
}

/* The runner may be polling for a sleeper, so runs are to be short from now on. */
static void note_bare_turns(struct aqs_bench *bench)
{
	uint8_t before = GET(bench->bare);

	if (before != UINT8_MAX)
		SET(bench->bare, UINT8_MAX);
	if (!before)
		recall_all(bench);
}

static void leave_to_others(struct aqs_patience *patience, uint64_t pace)
{
	struct aqs_habit *habit = patience->habit;
	struct aqs_bench *bench = patience->bench;
	uint64_t turns = 0, stake = (uint64_t)habit->winnings;
	bool mob = is_mob(bench), running;

	/* The runner starts with a cold cache, so a part of the pace will do for now. */
	do {
		uint64_t look = most(first_look(pace), waited(patience));

		turns += stay_away(patience, least(look, STAGE_LIMIT));
		running = GET(bench->absence) != NOBODY &&
			  (mob ? 4 : 2) * turns * pace >= waited(patience);
	} while (running && turns < RUN && waited(patience) < STAGE_LIMIT);

	uint64_t crowd = crowd_of(bench), run = waited(patience);

	if (mob ? !GET(bench->bare) : crowd > aqs_os_cpus()) {
		pace += pace / 4; /* a CPU set free is worth a little speed */
		run = least(LONG_RUN * pace, PERIOD / 4);
	}

	/* In a large crowd, no one thread's absence shows in the pace. */
	bool surplus = running && (turns * pace >= waited(patience) || crowd > CROWD);

	/* Of two, the other has had its run, unless that is too slow to spin for. */
	if (surplus && (crowd > 2 || turns < RUN))
		turns += join_rota(patience, least(run, stake), 4 * crowd * run);
	if (mob && turns >= RUN && turns * BARE_TURN > waited(patience))
		note_bare_turns(bench);
	habit->winnings = book(habit->winnings, turns * pace, waited(patience), PERIOD);
	patience->began = patience->now;
	if (running) {
		/* The holder has a CPU of its own, so it is worth spinning; and it is our turn. */
		habit->credit[SPINNING] = caa_max(habit->credit[SPINNING], 1);
		enter(patience, SPINNING);
		patience->races_lost = 2;
	}
}

void aqs_patience_stand_back(struct aqs_patience *patience, const struct aqs_request *request)
{
	if (patience->hurried)
		return;

	struct aqs_habit *habit = patience->habit;
	struct aqs_bench *bench = patience->bench;
	uint64_t pace = shared_pace(patience), run = most(*aqs_own_turns(patience->turns), 1);

	patience->request = request;
	patience->cycle = habit->run_began ? (patience->now - habit->run_began) / run : PARK_COST;
	patience->may_doze = is_regular(patience, pace ? pace : GET(bench->last_pace));
	/* A new or light user does not matter to the pace, and a stalled lock has no runner. */
	if (!pace || pace > PARK_COST || !habit->run_began ||
	    patience->cycle > 4 * pace + (is_mob(bench) ? MOB_DELAY : 0))
		return;
	if (habit->period != (uint16_t)(patience->now / PERIOD)) {
		habit->period = (uint16_t)(patience->now / PERIOD);
		habit->winnings = habit->winnings / 2 + 2 * PARK_COST; /* something to stake */
		SET(bench->crowd, GET(bench->crowd) + 1);
	}
	if (habit->winnings > 0)
		leave_to_others(patience, pace);
}

void aqs_patience_begin(struct aqs_patience *patience, const void *object,
			const _Atomic uint32_t *turns, bool hurried)
{
	uintptr_t key = turns ? (uintptr_t)turns : (uintptr_t)object;

	*patience = (struct aqs_patience){
		.turns = turns,
		.habit = &me.habits[!turns][aqs_hash(key, AQS_HABIT_BITS)],
		.bench = turns ? &benches[aqs_hash(key, BENCH_BITS)] : NULL,
		.hurried = hurried,
	};
	patience->began = patience->now = aqs_os_now();
	recall(patience, SPINNERS);
	new_turns(patience);
	enter(patience, SPINNING);
}

void aqs_patience_renew(struct aqs_patience *patience)
{
	uint64_t slept = tick(patience);

	if (!patience->first_woken)
		patience->first_woken = patience->now;
	/* With two queues, those in the other one may rank higher, and yet wait on this thread. */
	patience->may_doze = is_regular(patience, slept / most(new_turns(patience), 1)) &&
			     patience->request->policy->order == AQS_BY_ARRIVAL;
	enter(patience, SPINNING);
}

void aqs_patience_end(struct aqs_patience *patience, bool succeeded)
{
	struct aqs_habit *habit = patience->habit;

	if (patience->stage == PARKING)
		tick(patience);
	else if (succeeded)
		settle(patience, PARK_COST);

	/* Regained slowly for a lock, since standing back soon shows whether its holder runs. */
	uint64_t share = most(waited(patience), PARK_COST) / (patience->turns ? 64 : 4);

	for (enum stage stage = SPINNING; succeeded && stage < patience->stage; stage++)
		if (habit->credit[stage] <= 0 && waited(patience) < 5 * STAGE_LIMIT)
			habit->credit[stage] =
				book(habit->credit[stage], share >> habit->strikes[stage], 0, 1);
	if (patience->request) {
		habit->run_began = patience->now;
		*aqs_own_turns(patience->turns) = 0;
		me.bench = patience->bench;
	}
}
