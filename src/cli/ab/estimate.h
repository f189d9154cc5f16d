/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * estimate.h - the statistics of a comparison. docs/ab.md explains the method.
 */
#ifndef CLI_ESTIMATE_H
#define CLI_ESTIMATE_H

#include <stdbool.h>
#include <stddef.h>

#define ESTIMATE_CONFIDENCE 0.95

struct estimate {
	double ratio;
	double low, high;
	bool has_interval; /* one pair gives none */
};

enum change {
	CHANGE_NONE,
	CHANGE_LOWER,
	CHANGE_HIGHER
};

/* Which of `sides` runs at `position` of `round`, all counted from 0. */
size_t estimate_order(size_t round, size_t position, size_t sides);

/* Values must be positive, and there must be at least one. */
double estimate_geometric_mean(const double *values, size_t count);

/* The ratio of `values` to `baseline`, where equal indexes come from one round. */
struct estimate estimate_ratio(const double *baseline, const double *values, size_t count);

/* A change is claimed only if the whole interval lies beyond a factor of 1 + min_effect. */
enum change estimate_change(const struct estimate *estimate, double min_effect);

/* The t for which Student's distribution has `confidence` of its mass within [-t, t]. */
double estimate_student(double confidence, size_t degrees);

#endif
