/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * patience.c - tests of the waiting policy, against a simulated clock and a simulated lock.
 *
 * Each reading of the clock moves it on, and the lock's count of turns with it, so a test
 * has the same result on any machine. The clock is far behind the kernel's, so a nap ends at
 * once; one test sets it far ahead instead, so that only a recall ends one.
 */
#include "core/patience.h"

#include <sched.h>

#include "support.h"

#define MICROSECOND UINT64_C(1000)
#define MILLISECOND (1000 * MICROSECOND)
#define READING     50
#define HELD        UINT32_MAX

static _Thread_local uint64_t now = 17 * MILLISECOND;
static _Thread_local uint64_t pace = HELD; /* of the lock, in nanoseconds a turn */
static _Thread_local uint64_t last_turn;
static _Thread_local struct aqs_patience patience;
static void (*during_first_nap)(void);
static void (*during_look_at_deadline)(void);
static _Atomic uint32_t turns;
static struct aqs_sync state;

static bool is_free(uint64_t *word, enum aqs_mode mode)
{
	(void)mode;
	return *word == 0;
}

static struct aqs_policy policy = {.try_acquire = is_free};
static struct aqs_request request = {.sync = &state, .policy = &policy};

static void pass(uint64_t time)
{
	now += time;
	turns += (uint32_t)((now - last_turn) / pace);
	last_turn = now - (now - last_turn) % pace;
}

static int read_clock(clockid_t clock, struct timespec *reading)
{
	if (clock == CLOCK_REALTIME && during_look_at_deadline)
		during_look_at_deadline();
	if (during_first_nap && aqs_self.parks) {
		during_first_nap();
		during_first_nap = NULL;
	}
	pass(READING);
	*reading = (struct timespec){(time_t)(now / 1000000000), (long)(now % 1000000000)};
	return 0;
}

static void begin(bool hurried)
{
	aqs_os_set_clock_reader(read_clock);
	aqs_patience_begin(&patience, (const void *)&turns, &turns, hurried);
}

static void earn_credit(void)
{
	for (int i = 0; i < 100; i++) {
		begin(false);
		aqs_patience_end(&patience, true);
	}
}

static uint64_t time_before_parking(void)
{
	uint64_t before = now;

	while (aqs_patience_wait(&patience))
		continue;
	return now - before;
}

/* A lock's pace while this thread shares it, and while it stands back. */
struct lock {
	uint64_t shared;
	uint64_t alone;
};

/* Has so many acquisitions in so much time, collides, and returns how long it stood back. */
static uint64_t collide(struct lock lock, uint32_t acquisitions, uint64_t time)
{
	pace = lock.shared;
	last_turn = now;
	*aqs_own_turns(&turns) += acquisitions;
	pass(time);
	begin(false);
	pace = lock.alone;

	uint64_t before = now;

	aqs_patience_stand_back(&patience, &request);
	before = now - before;
	aqs_patience_end(&patience, true);
	return before;
}

/* As a heavy user, for 10 ms. Returns the percentage of that for which it stood back. */
static uint64_t share_stood_back(struct lock lock)
{
	uint64_t began = now, away = 0;

	while (now - began < 10 * MILLISECOND)
		away += collide(lock, 2, 4 * lock.shared);
	return 100 * away / (now - began);
}

static const struct lock saturated = {.shared = 1000, .alone = 250};

START_TEST(a_new_thread_parks_at_once)
{
	begin(false);
	ck_assert(!aqs_patience_wait(&patience));
}
END_TEST

START_TEST(spinning_is_bounded_and_stops_when_it_does_not_pay)
{
	uint64_t wasted = 0;

	earn_credit();
	begin(false);
	ck_assert(aqs_patience_wait(&patience));
	ck_assert_uint_lt(time_before_parking(), 600 * MICROSECOND);
	for (int i = 0; i < 3000; i++) {
		begin(false);
		wasted = (i == 1000 ? 0 : wasted) + time_before_parking();
		aqs_patience_end(&patience, true);
	}
	ck_assert_uint_lt(wasted / 2000, 200);
}
END_TEST

START_TEST(a_hurried_thread_never_waits_awake)
{
	share_stood_back(saturated);
	begin(true);

	uint64_t before = now;

	aqs_patience_stand_back(&patience, &request);
	ck_assert(!aqs_patience_step_aside(&patience) && !aqs_patience_wait(&patience));
	ck_assert_uint_eq(now, before);
}
END_TEST

START_TEST(a_saturated_lock_is_left_to_one_thread)
{
	ck_assert_uint_gt(share_stood_back(saturated), 60);
}
END_TEST

START_TEST(a_lock_that_gains_by_sharing_is_shared)
{
	ck_assert_uint_lt(share_stood_back((struct lock){.shared = 1000, .alone = 2000}), 2);
}
END_TEST

START_TEST(a_rare_user_does_not_stand_back)
{
	share_stood_back(saturated);
	ck_assert_uint_gt(collide(saturated, 2, 2 * MICROSECOND), 0);
	ck_assert_uint_eq(collide(saturated, 1, 200 * MICROSECOND), 0);
}
END_TEST

/* The count of some lock that the policy tells apart from ours. */
static _Atomic uint32_t *other_turns(void)
{
	static _Atomic uint32_t counts[64];
	_Atomic uint32_t *count = counts;

	while (aqs_own_turns(count) == aqs_own_turns(&turns))
		count++;
	return count;
}

START_TEST(turns_on_another_lock_do_not_make_a_heavy_user)
{
	share_stood_back(saturated);
	for (int i = 0; i < 1000; i++)
		aqs_count_turn(other_turns());
	ck_assert_uint_eq(collide(saturated, 1, 200 * MICROSECOND), 0);
}
END_TEST

/* Thousands may arrive at a lock that is held for long, or at a semaphore with no permits. */
START_TEST(nobody_stands_back_from_a_stalled_lock)
{
	for (int i = 0; i < 1000; i++)
		ck_assert_uint_eq(collide((struct lock){HELD, HELD}, 1, 10 * MICROSECOND), 0);
}
END_TEST

static void collide_for_the_first_time(int number)
{
	(void)number;
	now += 10 * MILLISECOND;
	REQUIRE(collide((struct lock){5000, 2500}, 0, 0) == 0);
}

START_TEST(a_new_thread_does_not_stand_back)
{
	ck_assert_uint_gt(share_stood_back((struct lock){5000, 2500}), 30);
	start_thread(collide_for_the_first_time);
	join_threads();
}
END_TEST

/* As when a crowd that was asleep is recalled: by the old pace, none of it is a heavy user. */
START_TEST(a_lock_that_has_become_much_slower_is_soon_measured_again)
{
	const struct lock mobbed = {.shared = 2000, .alone = 250};

	share_stood_back((struct lock){.shared = 80, .alone = 15});
	for (int i = 0; i < 4; i++)
		share_stood_back(mobbed);
	ck_assert_uint_gt(share_stood_back(mobbed), 30);
}
END_TEST

/* They look just like a saturated lock, and so must be kept waiting only briefly. */
START_TEST(two_pollers_take_turns_quickly)
{
	const struct lock polled = {.shared = 80, .alone = 15};
	uint64_t parks = aqs_self.parks;

	share_stood_back(polled);
	ck_assert_uint_lt(collide(polled, 50, MICROSECOND), 2 * MICROSECOND);
	ck_assert_uint_eq(aqs_self.parks, parks);
}
END_TEST

static struct lock crowded;
static uint64_t crowd_time;

static void join_crowd(int number)
{
	(void)number;
	now = crowd_time;
	for (int i = 0; i < 2; i++)
		collide(crowded, 2, 4 * crowded.shared);
	crowd_time = now;
}

static void gather(struct lock lock, int others)
{
	for (uint64_t began = now; now - began < MILLISECOND;)
		collide(lock, 2, 4 * lock.shared);
	crowded = lock;
	crowd_time = now;
	for (int i = 0; i < others; i++) {
		start_thread(join_crowd);
		join_threads();
	}
	now = crowd_time;
}

static uint64_t naps_in_ten_collisions(struct lock lock)
{
	uint64_t parks = aqs_self.parks;

	for (int i = 0; i < 10; i++)
		collide(lock, 2, 4 * lock.shared);
	return aqs_self.parks - parks;
}

/* Whether it goes on sleeping, beside a dozen others that have a CPU each. */
static bool sleeps_in_a_mob(struct lock lock)
{
	gather(lock, 12);
	naps_in_ten_collisions(lock); /* in which it learns what the turns are like */
	return naps_in_ten_collisions(lock) > 0;
}

START_TEST(a_mob_sleeps_unless_it_may_be_polling)
{
	ck_assert_int_eq(sleeps_in_a_mob((struct lock){400, _i ? 150 : 15}), _i);
}
END_TEST

START_TEST(a_mob_that_has_stopped_polling_sleeps_again)
{
	const struct lock working = {400, 150};

	ck_assert(!sleeps_in_a_mob((struct lock){400, 15}));
	ck_assert(!sleeps_in_a_mob(working));
	for (int i = 0; i < 20; i++)
		share_stood_back(working);
	ck_assert(sleeps_in_a_mob(working));
}
END_TEST

/* Else none of it would count as a heavy user, or see a runner, and it would never disperse. */
START_TEST(a_mob_that_slows_its_lock_still_stands_back)
{
	const struct lock mobbed = {1200, 1200};
	cpu_set_t one = {0};

	/* Neither a few threads, nor many on one CPU, are a mob. */
	if (_i == 2) {
		CPU_SET(sched_getcpu(), &one);
		ck_assert_int_eq(sched_setaffinity(0, sizeof(one), &one), 0);
		aqs_os_count_cpus();
	}
	gather((struct lock){400, 150}, _i ? 12 : 4);
	collide((struct lock){400, 150}, 2, 4 * 400);

	uint64_t parks = aqs_self.parks;

	collide(mobbed, 1, 3 * mobbed.shared);
	ck_assert_int_eq(aqs_self.parks > parks, _i == 1);
}
END_TEST

/* With them on the rota, the few left would measure a slow pace, and so keep them there. */
START_TEST(a_mob_does_not_draw_in_light_users)
{
	const struct lock slow = {2000, 1000};

	gather(slow, 12);
	collide(slow, 2, 4 * slow.shared);
	ck_assert_uint_gt(collide(slow, 2, 4 * slow.shared), 0);
	ck_assert_uint_eq(collide(slow, 1, 10 * slow.shared), 0);
}
END_TEST

/* A run of slow turns is too long to spin for. */
START_TEST(a_slow_lock_is_waited_for_asleep_unless_a_deadline_is_near)
{
	const struct lock slow = {.shared = 5000, .alone = 2500};
	const struct aqs_deadline near = aqs_deadline_at(0);

	request.deadline = _i ? &near : NULL;
	ck_assert_uint_gt(share_stood_back(slow), 30);
	ck_assert_int_eq(aqs_self.parks > 0, !_i);
}
END_TEST

START_TEST(a_runner_that_stops_is_not_waited_for)
{
	share_stood_back(saturated);
	ck_assert_uint_lt(collide((struct lock){1000, HELD}, 2, 2 * MICROSECOND), 10 * MICROSECOND);
}
END_TEST

START_TEST(a_thread_that_keeps_losing_asks_to_go_next)
{
	earn_credit();
	begin(false);
	ck_assert(aqs_patience_wait(&patience) && !aqs_patience_is_overtaken(&patience));
	pace = 15;
	ck_assert(aqs_patience_wait(&patience) && !aqs_patience_is_overtaken(&patience));
	ck_assert(aqs_patience_wait(&patience) && aqs_patience_is_overtaken(&patience));
}
END_TEST

START_TEST(stepping_aside_is_brief)
{
	begin(false);

	uint64_t before = now;

	while (aqs_patience_step_aside(&patience))
		continue;
	ck_assert_uint_lt(now - before, 5 * MICROSECOND);
}
END_TEST

START_TEST(starvation_counts_from_the_first_wake_up)
{
	begin(false);
	pass(5 * MILLISECOND);
	aqs_patience_renew(&patience);
	ck_assert(!aqs_patience_is_starving(&patience));
	pass(2 * MILLISECOND);
	aqs_patience_renew(&patience);
	ck_assert(aqs_patience_is_starving(&patience));
}
END_TEST

/*
 * Parks, and is woken to find the lock changing hands at this pace. Until the CPUs have been
 * counted, they pass for so many that any thread is a regular user.
 */
static void be_woken_in_vain(uint64_t lock_pace, bool hurried)
{
	begin(hurried);
	aqs_patience_stand_back(&patience, &request);
	time_before_parking();
	pace = lock_pace;
	last_turn = now;
	aqs_patience_renew(&patience);
}

/* Whether the thread sleeps by the clock, and then looks again, instead of parking. */
static bool dozes(void)
{
	uint64_t parks = aqs_self.parks;

	while (aqs_patience_wait(&patience))
		if (aqs_self.parks > parks)
			return true;
	return false;
}

START_TEST(a_thread_woken_in_vain_dozes_until_it_is_starving)
{
	be_woken_in_vain(15, false);

	int times = 0;

	for (; dozes(); times++)
		pass(300 * MICROSECOND);
	ck_assert_int_eq(times, 5);
	ck_assert(aqs_patience_is_starving(&patience));
}
END_TEST

START_TEST(a_dozer_that_finds_the_lock_still_parks)
{
	be_woken_in_vain(HELD, false);
	ck_assert(!dozes());

	/* It is queued by now, so it must not sleep on another word, whatever the lock does. */
	uint64_t parks = aqs_self.parks;

	pace = 15;
	ck_assert(!aqs_patience_wait(&patience));
	ck_assert_uint_eq(aqs_self.parks, parks);
}
END_TEST

static void run_and_stop(void)
{
	pass(10 * MICROSECOND);
	pace = HELD;
	pass(MILLISECOND);
}

/* The turns at the start of its nap say nothing of the lock as it is now. */
START_TEST(a_dozer_parks_if_the_runner_has_left)
{
	state.state = (uint64_t)_i;
	during_first_nap = run_and_stop;
	be_woken_in_vain(15, false);
	ck_assert_int_eq(dozes(), _i);
}
END_TEST

static void hold_on(void)
{
	pass(100);
	pace = HELD;
	pass(MILLISECOND);
}

START_TEST(a_dozer_parks_behind_a_long_hold)
{
	state.state = 1;
	during_first_nap = hold_on;
	be_woken_in_vain(15, false);
	ck_assert(!dozes());
}
END_TEST

static void run_on(void)
{
	pass(5 * MILLISECOND);
}

START_TEST(a_wasted_nap_ends_standing_back)
{
	const struct lock slow = {.shared = 5000, .alone = 2500};

	during_first_nap = _i ? run_on : hold_on;
	while (!aqs_self.parks)
		collide(slow, 2, 4 * slow.shared);
	ck_assert_int_eq(collide(slow, 2, 4 * slow.shared) > 0, _i);
}
END_TEST

static void stop_at_once(void)
{
	pass(MICROSECOND);
	pace = HELD;
}

START_TEST(a_dozer_that_is_woken_early_looks_again)
{
	during_first_nap = stop_at_once;
	be_woken_in_vain(15, false);
	ck_assert(dozes());
}
END_TEST

/* A real-time waiter in the other queue may depend on it. */
START_TEST(a_thread_woken_from_one_of_two_queues_does_not_doze)
{
	policy.order = _i ? AQS_SHARED_FIRST : AQS_EXCLUSIVE_FIRST;
	be_woken_in_vain(15, false);
	ck_assert(!dozes());
}
END_TEST

static uint64_t far_future;
static atomic_bool recalled;

static void doze_until_recalled(int number)
{
	(void)number;
	/* A recall that comes before the nap forestalls it. */
	while (!aqs_self.parks) {
		last_turn = now = far_future;
		be_woken_in_vain(15, false);
		dozes();
	}
	recalled = true;
}

/* The sleeper may be the holder of that other lock. */
START_TEST(a_runner_that_parks_on_another_lock_recalls_a_sleeper)
{
	const struct lock still = {HELD, HELD};

	last_turn = now = far_future = aqs_os_now() + 1000000 * MILLISECOND;
	collide(still, 0, 0);
	start_thread(doze_until_recalled);
	while (!recalled) {
		last_turn = now = far_future;
		collide(still, 0, 0);
		aqs_patience_begin(&patience, other_turns(), other_turns(), false);
		aqs_patience_stand_back(&patience, &request);
		time_before_parking();
		aqs_patience_end(&patience, false);
	}
	join_threads();
}
END_TEST

START_TEST(a_rare_user_does_not_doze)
{
	aqs_os_count_cpus();
	collide(saturated, 1, MICROSECOND);
	pass(100 * MILLISECOND);
	*aqs_own_turns(&turns) += _i ? 10 : 100000000;
	be_woken_in_vain(15, false);
	ck_assert_int_eq(dozes(), !_i);
}
END_TEST

START_TEST(a_hurried_thread_does_not_doze)
{
	be_woken_in_vain(15, true);
	ck_assert(!dozes());
}
END_TEST

START_TEST(a_near_deadline_forbids_dozing)
{
	const struct aqs_deadline near = aqs_deadline_at(now + 100 * MICROSECOND);

	request.deadline = &near;
	be_woken_in_vain(15, false);
	ck_assert(!dozes());
}
END_TEST

/* A doze would hide from it a signal that was sent once it was surely waiting. */
START_TEST(an_old_interruptible_wait_does_not_doze)
{
	request.interruptible = _i;
	begin(false);
	aqs_patience_stand_back(&patience, &request);
	time_before_parking();
	pass(3 * MILLISECOND);
	pace = 15;
	aqs_patience_renew(&patience);
	ck_assert_int_eq(dozes(), !_i);
}
END_TEST

/* Its one nap has ended at once, so nobody is asleep on it. */
static void start_a_rota(void)
{
	share_stood_back(saturated);
	pass(MILLISECOND);
	be_woken_in_vain(15, false);
	pass(800 * MICROSECOND);
	ck_assert(dozes()); /* for as long again */
	aqs_patience_end(&patience, true);
}

static bool finds_a_rota(void)
{
	begin(false);
	aqs_patience_stand_back(&patience, &request);
	return dozes();
}

START_TEST(a_thread_that_finds_a_rota_joins_it)
{
	start_a_rota();
	pass(_i ? 2 * MILLISECOND : 0);
	ck_assert_int_eq(finds_a_rota(), !_i);
}
END_TEST

static int recalls;

static void park_elsewhere(void)
{
	struct aqs_patience elsewhere;

	aqs_patience_begin(&elsewhere, &state, NULL, false);
	while (aqs_patience_wait(&elsewhere))
		continue;
	recalls++;
}

/* Else those who are still standing back would sleep at its far end, beside an idle lock. */
START_TEST(a_recall_that_wakes_nobody_ends_the_rota)
{
	start_a_rota();
	park_elsewhere();
	ck_assert(!finds_a_rota());
}
END_TEST

/* The deadline is looked at between the choice to sleep and the sleep. */
START_TEST(a_recall_just_before_a_nap_is_not_lost)
{
	const struct lock slow = {.shared = 5000, .alone = 2500};
	const struct aqs_deadline far = {.clock = CLOCK_REALTIME, .at.tv_sec = 1000};

	request.deadline = &far;
	during_look_at_deadline = park_elsewhere;
	share_stood_back(slow);
	ck_assert_int_gt(recalls, 10);
	ck_assert_uint_eq(aqs_self.parks, 0);
}
END_TEST

void add_patience_tests(TCase *tests)
{
	tcase_add_test(tests, a_new_thread_parks_at_once);
	tcase_add_test(tests, spinning_is_bounded_and_stops_when_it_does_not_pay);
	tcase_add_test(tests, a_hurried_thread_never_waits_awake);
	tcase_add_test(tests, a_saturated_lock_is_left_to_one_thread);
	tcase_add_test(tests, a_lock_that_gains_by_sharing_is_shared);
	tcase_add_test(tests, a_rare_user_does_not_stand_back);
	tcase_add_test(tests, turns_on_another_lock_do_not_make_a_heavy_user);
	tcase_add_test(tests, nobody_stands_back_from_a_stalled_lock);
	tcase_add_test(tests, a_new_thread_does_not_stand_back);
	tcase_add_test(tests, a_lock_that_has_become_much_slower_is_soon_measured_again);
	tcase_add_test(tests, two_pollers_take_turns_quickly);
	tcase_add_loop_test(tests, a_mob_sleeps_unless_it_may_be_polling, 0, 2);
	tcase_add_test(tests, a_mob_does_not_draw_in_light_users);
	tcase_add_test(tests, a_mob_that_has_stopped_polling_sleeps_again);
	tcase_add_loop_test(tests, a_mob_that_slows_its_lock_still_stands_back, 0, 3);
	tcase_add_loop_test(tests, a_slow_lock_is_waited_for_asleep_unless_a_deadline_is_near, 0,
			    2);
	tcase_add_test(tests, a_runner_that_stops_is_not_waited_for);
	tcase_add_test(tests, a_thread_that_keeps_losing_asks_to_go_next);
	tcase_add_test(tests, stepping_aside_is_brief);
	tcase_add_test(tests, starvation_counts_from_the_first_wake_up);
	tcase_add_test(tests, a_thread_woken_in_vain_dozes_until_it_is_starving);
	tcase_add_test(tests, a_dozer_that_finds_the_lock_still_parks);
	tcase_add_loop_test(tests, a_dozer_parks_if_the_runner_has_left, 0, 2);
	tcase_add_test(tests, a_dozer_parks_behind_a_long_hold);
	tcase_add_loop_test(tests, a_wasted_nap_ends_standing_back, 0, 2);
	tcase_add_test(tests, a_dozer_that_is_woken_early_looks_again);
	tcase_add_loop_test(tests, a_thread_woken_from_one_of_two_queues_does_not_doze, 0, 2);
	tcase_add_test(tests, a_runner_that_parks_on_another_lock_recalls_a_sleeper);
	tcase_add_loop_test(tests, a_rare_user_does_not_doze, 0, 2);
	tcase_add_test(tests, a_hurried_thread_does_not_doze);
	tcase_add_test(tests, a_near_deadline_forbids_dozing);
	tcase_add_loop_test(tests, an_old_interruptible_wait_does_not_doze, 0, 2);
	tcase_add_loop_test(tests, a_thread_that_finds_a_rota_joins_it, 0, 2);
	tcase_add_test(tests, a_recall_that_wakes_nobody_ends_the_rota);
	tcase_add_test(tests, a_recall_just_before_a_nap_is_not_lost);
}
