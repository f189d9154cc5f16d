/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * patience.c - tests of the waiting policy, against a simulated clock and a simulated holder.
 *
 * Each reading of the clock moves it on, and the holder's count of turns with it, so every test
 * takes the same course on any machine.
 */
#include "core/patience.h"

#include "support.h"

#define MICROSECOND UINT64_C(1000)
#define MILLISECOND (1000 * MICROSECOND)
#define READING     50

/* A thread that has just acquired. Times are in nanoseconds. */
struct holder {
	uint64_t first_section; /* holds the lock so long */
	uint64_t pause;         /* then leaves it free so long */
	uint64_t cycle;         /* and from then on takes it this often */
};

static const struct holder saturating = {.first_section = 200, .cycle = 15};
static const struct holder asleep = {.first_section = UINT32_MAX, .cycle = 1};

static uint64_t now = MILLISECOND;
static uint64_t delay_of_next_reading;
static struct holder holder;
static uint64_t acquired_at;
static uint32_t offset;
static _Atomic uint32_t turns;
static struct aqs_patience patience;

static int read_clock(clockid_t clock, struct timespec *reading)
{
	uint64_t warm_at = acquired_at + holder.first_section + holder.pause;

	(void)clock;
	now += READING + delay_of_next_reading;
	delay_of_next_reading = 0;
	turns = offset + (now < warm_at ? 0 : (uint32_t)(1 + (now - warm_at) / holder.cycle));
	*reading = (struct timespec){(time_t)(now / 1000000000), (long)(now % 1000000000)};
	return 0;
}

static void begin(struct holder against)
{
	holder = against;
	acquired_at = now;
	aqs_patience_begin(&patience, (const void *)&turns, &turns, 0);
}

static void wait_briefly(void)
{
	begin(asleep);
	aqs_patience_end(&patience, true);
}

static void earn_credit(void)
{
	aqs_os_set_clock_reader(read_clock);
	for (int i = 0; i < 100; i++)
		wait_briefly();
}

static void run(uint32_t length, uint64_t cycle)
{
	aqs_self.turns += length;
	now += length * cycle;
}

/* Gives way as the core does, and returns for how long it stood back. */
static uint64_t give_way(struct holder to)
{
	begin(to);
	while (now < acquired_at + to.first_section && aqs_patience_sit_out(&patience))
		continue;

	uint64_t before = now;

	aqs_patience_concede(&patience);
	return now - before;
}

/* The time given up in a number of waits, each after a run at the holder's own pace. */
static uint64_t conceded_in(int waits, struct holder to)
{
	uint64_t conceded = 0;

	while (waits-- > 0) {
		run(100, to.cycle);
		conceded += give_way(to);
		aqs_patience_end(&patience, true);
	}
	return conceded;
}

START_TEST(a_new_thread_parks_at_once)
{
	aqs_os_set_clock_reader(read_clock);
	begin(saturating);
	ck_assert(!aqs_patience_poll(&patience));
	ck_assert(!aqs_patience_wait(&patience));
}
END_TEST

static uint64_t time_before_parking(void)
{
	uint64_t before = now;

	begin(asleep);
	while (aqs_patience_wait(&patience))
		continue;

	uint64_t spent = now - before;

	now += MILLISECOND;
	aqs_patience_end(&patience, true);
	return spent;
}

START_TEST(spinning_stops_once_it_has_stopped_paying)
{
	earn_credit();
	ck_assert_uint_gt(time_before_parking(), 30 * MICROSECOND);
	for (int i = 0; i < 10; i++)
		ck_assert_uint_lt(time_before_parking(), 100 * MICROSECOND);
	ck_assert_uint_lt(time_before_parking(), MICROSECOND);
}
END_TEST

START_TEST(a_saturating_holder_gets_a_bounded_run)
{
	earn_credit();
	run(1000, saturating.cycle);
	give_way(saturating);
	ck_assert_uint_ge(turns, 500);
	ck_assert_uint_le(turns, 1200);
	ck_assert_msg(aqs_patience_is_overtaken(&patience), "then it is the waiter's turn");
}
END_TEST

START_TEST(an_occasional_user_does_not_concede)
{
	earn_credit();
	run(1, 20 * MICROSECOND);
	ck_assert_uint_eq(give_way(saturating), 0);
}
END_TEST

/* The same cycle is worth a run if the data is slow to move, and not otherwise. */
START_TEST(the_cost_of_a_hand_off_decides)
{
	const struct holder costly = {.first_section = 4 * MICROSECOND, .cycle = MICROSECOND};
	const struct holder cheap = {.first_section = 200, .cycle = MICROSECOND};

	earn_credit();
	ck_assert_uint_gt(conceded_in(10, costly), 10 * (70 * MICROSECOND));
	ck_assert_uint_le(conceded_in(10, costly), 10 * (100 * MICROSECOND));
	ck_assert_uint_lt(conceded_in(10, cheap), 10 * (2 * MICROSECOND));
}
END_TEST

START_TEST(a_holder_that_works_and_then_polls_loses_its_runs_until_it_stops)
{
	const struct holder poller = {.first_section = 200, .pause = MICROSECOND, .cycle = 15};

	earn_credit();
	ck_assert_uint_lt(conceded_in(1000, poller), 1000 * MICROSECOND / 10);
	now += 10 * MILLISECOND;
	conceded_in(1000, saturating);
	ck_assert_uint_gt(conceded_in(10, saturating), 10 * (5 * MICROSECOND));
}
END_TEST

START_TEST(failing_concessions_take_a_hundredth_of_the_time)
{
	const struct holder slow = {
		.first_section = 8 * MICROSECOND, .pause = MILLISECOND, .cycle = 15};

	earn_credit();

	uint64_t before = now;
	uint64_t conceded = conceded_in(10000, slow);

	ck_assert_uint_gt(conceded, 0);
	ck_assert_uint_lt(conceded, (now - before) / 100);
}
END_TEST

START_TEST(doubt_does_not_outlast_a_clock_that_went_back)
{
	const struct holder absent = {.pause = MILLISECOND, .cycle = 15};

	now += 100000 * MILLISECOND;
	earn_credit();
	conceded_in(10, absent);
	ck_assert_uint_eq(conceded_in(1, saturating), 0);
	now = MILLISECOND;
	ck_assert_uint_gt(conceded_in(2, saturating), 5 * MICROSECOND);
}
END_TEST

START_TEST(a_count_that_went_back_is_no_race_lost)
{
	earn_credit();
	begin(asleep);
	for (int i = 0; i < 10; i++) {
		offset--;
		ck_assert(aqs_patience_poll(&patience) && !aqs_patience_is_overtaken(&patience));
	}
}
END_TEST

START_TEST(one_failed_concession_does_not_stop_the_next)
{
	const struct holder interrupted = {.pause = 20 * MICROSECOND, .cycle = 15};

	earn_credit();
	conceded_in(1, interrupted);
	ck_assert_uint_gt(conceded_in(1, saturating), 5 * MICROSECOND);
}
END_TEST

START_TEST(a_poller_asks_only_if_it_is_overtaken)
{
	earn_credit();
	begin(asleep);
	while (aqs_patience_poll(&patience))
		ck_assert(!aqs_patience_is_overtaken(&patience));
	aqs_patience_end(&patience, true);

	begin(saturating);
	while (!aqs_patience_is_overtaken(&patience))
		ck_assert(aqs_patience_poll(&patience));
	ck_assert_uint_lt(now - acquired_at, 2 * MICROSECOND);
}
END_TEST

START_TEST(a_thread_steps_aside_briefly_even_if_every_seat_is_taken)
{
	struct aqs_patience pollers[8];
	int seated = 0;

	earn_credit();
	for (int i = 0; i < 8; i++) {
		aqs_patience_begin(&pollers[i], (const void *)&turns, &turns, 0);
		seated += aqs_patience_poll(&pollers[i]);
	}
	ck_assert_int_eq(seated, 4);
	begin(asleep);
	while (aqs_patience_step_aside(&patience))
		continue;
	ck_assert_uint_gt(now - acquired_at, MICROSECOND);
	ck_assert_uint_lt(now - acquired_at, 4 * MICROSECOND);
}
END_TEST

/* One pause in a wait, which ends `away` late. Returns false if the thread parked instead. */
static bool pauses(uint64_t away)
{
	begin(asleep);
	delay_of_next_reading = away;

	bool paused = aqs_patience_wait(&patience);

	delay_of_next_reading = 0;
	aqs_patience_end(&patience, paused);
	return paused;
}

START_TEST(a_late_yield_stops_yields_for_a_time)
{
	aqs_os_set_clock_reader(read_clock);
	wait_briefly();

	/* A spin that runs out leaves only yields, and here the first of those succeeds. */
	begin(asleep);
	delay_of_next_reading = 100 * MICROSECOND;
	ck_assert(aqs_patience_wait(&patience) && aqs_patience_wait(&patience));
	aqs_patience_end(&patience, true);

	ck_assert(pauses(0));
	ck_assert(pauses(4 * MILLISECOND));
	ck_assert(!pauses(0));
	now += 100 * MILLISECOND;
	ck_assert(pauses(0));
}
END_TEST

void add_patience_tests(TCase *tests)
{
	tcase_add_test(tests, a_new_thread_parks_at_once);
	tcase_add_test(tests, spinning_stops_once_it_has_stopped_paying);
	tcase_add_test(tests, a_saturating_holder_gets_a_bounded_run);
	tcase_add_test(tests, an_occasional_user_does_not_concede);
	tcase_add_test(tests, the_cost_of_a_hand_off_decides);
	tcase_add_test(tests, a_holder_that_works_and_then_polls_loses_its_runs_until_it_stops);
	tcase_add_test(tests, failing_concessions_take_a_hundredth_of_the_time);
	tcase_add_test(tests, doubt_does_not_outlast_a_clock_that_went_back);
	tcase_add_test(tests, a_count_that_went_back_is_no_race_lost);
	tcase_add_test(tests, one_failed_concession_does_not_stop_the_next);
	tcase_add_test(tests, a_poller_asks_only_if_it_is_overtaken);
	tcase_add_test(tests, a_thread_steps_aside_briefly_even_if_every_seat_is_taken);
	tcase_add_test(tests, a_late_yield_stops_yields_for_a_time);
}
