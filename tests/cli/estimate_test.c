/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * estimate_test.c - the statistics of aqsshim ab: known values, and error rates on seeded samples.
 *
 * It prints the rates that docs/ab.md quotes.
 */
#include <check.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/ab/estimate.h"

enum {
	TRIALS = 10000,
	ROUNDS_MAX = 30
};

#define MIN_EFFECT 0.02

static unsigned short seed[3];

static double normal(void)
{
	double radius = sqrt(-2 * log(1 - erand48(seed)));

	return radius * cos(2 * M_PI * erand48(seed));
}

/* Each kind of noise gives the time of the run at `position` in the whole sequence. */
static double quiet(size_t position)
{
	(void)position;
	return exp(0.01 * normal());
}

static double typical(size_t position)
{
	(void)position;
	return exp(0.05 * normal());
}

static double wild(size_t position)
{
	(void)position;
	return exp(0.3 * normal());
}

static double outliers(size_t position)
{
	return typical(position) * (erand48(seed) < 0.1 ? 3 : 1);
}

static double two_speeds(size_t position)
{
	return quiet(position) * (erand48(seed) < 0.5 ? 2 : 1);
}

static double drift(size_t position)
{
	return quiet(position) * pow(1.05, (double)position);
}

static double second_is_warm(size_t position)
{
	return quiet(position) * (position % 2 ? 0.8 : 1);
}

static const struct {
	const char *name;
	double (*run)(size_t position);
	double most_false_alarms;
} NOISES[] = {
	{"1% noise", quiet, 0.005},
	{"5% noise", typical, 0.03},
	{"30% noise", wild, 0.05},
	{"outliers", outliers, 0.03},
	{"two speeds", two_speeds, 0.05},
	{"drift", drift, 0.005},
	{"second run warm", second_is_warm, 0.005},
};

struct rates {
	double higher, lower, covered;
};

static struct rates simulate(double (*run)(size_t), size_t rounds, double true_ratio)
{
	struct rates rates = {0};

	seed[0] = seed[1] = seed[2] = 2026;
	for (int trial = 0; trial < TRIALS; trial++) {
		double times[2][ROUNDS_MAX];

		for (size_t i = 0; i < 2 * rounds; i++) {
			size_t side = estimate_order(i / 2, i % 2, 2);

			times[side][i / 2] = run(i) * (side ? true_ratio : 1);
		}

		struct estimate estimate = estimate_ratio(times[0], times[1], rounds);
		enum change change = estimate_change(&estimate, MIN_EFFECT);

		rates.higher += (double)(change == CHANGE_HIGHER) / TRIALS;
		rates.lower += (double)(change == CHANGE_LOWER) / TRIALS;
		rates.covered +=
			(double)(estimate.low < true_ratio && true_ratio < estimate.high) / TRIALS;
	}
	return rates;
}

START_TEST(false_alarms_are_rare)
{
	static const size_t rounds[] = {3, 10, ROUNDS_MAX};

	for (size_t i = 0; i < sizeof(rounds) / sizeof(*rounds); i++) {
		struct rates rates = simulate(NOISES[_i].run, rounds[i], 1);

		printf("%s, %zu runs: %.1f%% false alarms\n", NOISES[_i].name, rounds[i],
		       100 * (rates.higher + rates.lower));
		ck_assert_double_le(rates.higher + rates.lower, NOISES[_i].most_false_alarms);
	}
}
END_TEST

START_TEST(an_effect_below_the_minimum_is_not_claimed)
{
	ck_assert_double_lt(simulate(quiet, ROUNDS_MAX, 1.015).higher, 0.005);
}
END_TEST

START_TEST(real_effects_are_found)
{
	struct rates small = simulate(typical, 10, 0.9);
	struct rates large = simulate(typical, 10, 1.2);

	printf("5%% noise, 10 runs: ratio 0.9 found in %.0f%%, 1.2 in %.0f%%\n", 100 * small.lower,
	       100 * large.higher);
	ck_assert_double_gt(small.lower, 0.9);
	ck_assert_double_gt(large.higher, 0.99);
	ck_assert_double_eq(small.higher + large.lower, 0);
}
END_TEST

START_TEST(the_interval_covers_the_truth_as_often_as_it_says)
{
	ck_assert_double_eq_tol(simulate(wild, (size_t)_i, 1.5).covered, ESTIMATE_CONFIDENCE, 0.01);
}
END_TEST

START_TEST(student_matches_the_tables)
{
	ck_assert_double_eq_tol(estimate_student(0.95, 1), 12.706, 0.001);
	ck_assert_double_eq_tol(estimate_student(0.95, 2), 4.303, 0.001);
	ck_assert_double_eq_tol(estimate_student(0.95, 9), 2.262, 0.001);
	ck_assert_double_eq_tol(estimate_student(0.99, 30), 2.750, 0.001);
	ck_assert_double_eq_tol(estimate_student(0.95, 99999), 1.960, 0.001);
}
END_TEST

/* The ratios are 1, 2 and 4: in powers of two, mean 1 and standard error 1 / sqrt(3). */
START_TEST(a_worked_example)
{
	const double baseline[] = {10, 30, 5};
	const double values[] = {10, 60, 20};
	struct estimate estimate = estimate_ratio(baseline, values, 3);

	ck_assert_double_eq_tol(estimate.ratio, 2, 1e-9);
	ck_assert_double_eq_tol(log2(estimate.low), 1 - 4.303 / sqrt(3), 0.001);
	ck_assert_double_eq_tol(log2(estimate.high), 1 + 4.303 / sqrt(3), 0.001);

	estimate = estimate_ratio(baseline + 2, values + 2, 1);
	ck_assert_double_eq_tol(estimate.ratio, 4, 1e-9);
	ck_assert_int_eq(estimate_change(&estimate, 0), CHANGE_NONE);
}
END_TEST

START_TEST(the_order_is_balanced)
{
	size_t sides = (size_t)_i;
	int taken[4][4] = {{0}};

	for (size_t round = 0; round < 2 * sides; round++)
		for (size_t position = 0; position < sides; position++) {
			size_t side = estimate_order(round, position, sides);

			taken[side][position]++;
			ck_assert_uint_eq(estimate_order(round ^ 1, sides - 1 - position, sides),
					  side);
		}
	for (size_t side = 0; side < sides; side++)
		for (size_t position = 0; position < sides; position++)
			ck_assert_int_eq(taken[side][position], 2);
}
END_TEST

int main(void)
{
	Suite *suite = suite_create("estimate");
	TCase *cases = tcase_create("estimate");

	tcase_set_timeout(cases, 300);
	tcase_add_test(cases, student_matches_the_tables);
	tcase_add_test(cases, a_worked_example);
	tcase_add_loop_test(cases, the_order_is_balanced, 2, 5);
	tcase_add_loop_test(cases, false_alarms_are_rare, 0, sizeof(NOISES) / sizeof(*NOISES));
	tcase_add_test(cases, an_effect_below_the_minimum_is_not_claimed);
	tcase_add_test(cases, real_effects_are_found);
	tcase_add_loop_test(cases, the_interval_covers_the_truth_as_often_as_it_says, 2, 11);
	suite_add_tcase(suite, cases);

	SRunner *runner = srunner_create(suite);

	srunner_run_all(runner, CK_ENV);

	int failures = srunner_ntests_failed(runner);

	srunner_free(runner);
	return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
