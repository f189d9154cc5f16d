/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * estimate.c - the statistics of a comparison: a paired t interval on logarithms.
 */
#include "cli/ab/estimate.h"

#include <math.h>

/*
 * Each odd round mirrors the one before, which cancels a steady drift. Each pair of rounds starts
 * one side further on, so that every side takes every position equally often.
 */
size_t estimate_order(size_t round, size_t position, size_t sides)
{
	return (round / 2 + (round % 2 ? sides - 1 - position : position)) % sides;
}

double estimate_geometric_mean(const double *values, size_t count)
{
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += log(values[i]);
	return exp(sum / (double)count);
}

/* P(|T| < t), where t = sqrt(degrees) tan(angle). For whole degrees this is a finite series. */
static double student_mass(double angle, size_t degrees)
{
	bool odd = degrees % 2;
	double cosine = cos(angle);
	double term = odd ? cosine : 1;
	double sum = 0;

	for (size_t power = odd; power + 2 <= degrees; power += 2) {
		sum += term;
		term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
	}
	return odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double estimate_student(double confidence, size_t degrees)
{
	enum {
		BISECTIONS = 48
	};
	double low = 0;
	double high = M_PI_2;

	for (int i = 0; i < BISECTIONS; i++) {
		double middle = (low + high) / 2;

		if (student_mass(middle, degrees) < confidence)
			low = middle;
		else
			high = middle;
	}
	return sqrt((double)degrees) * tan(high);
}

struct estimate estimate_ratio(const double *baseline, const double *values, size_t count)
{
	double ratio =
		estimate_geometric_mean(values, count) / estimate_geometric_mean(baseline, count);
	double squares = 0;

	if (count < 2)
		return (struct estimate){.ratio = ratio};
	for (size_t i = 0; i < count; i++)
		squares += pow(log(values[i] / baseline[i] / ratio), 2);

	double standard_error = sqrt(squares / (double)(count - 1) / (double)count);
	double margin = exp(estimate_student(ESTIMATE_CONFIDENCE, count - 1) * standard_error);

	return (struct estimate){.ratio = ratio,
				 .low = ratio / margin,
				 .high = ratio * margin,
				 .has_interval = isfinite(ratio * margin)};
}

enum change estimate_change(const struct estimate *estimate, double min_effect)
{
	if (estimate->has_interval && estimate->low > 1 + min_effect)
		return CHANGE_HIGHER;
	if (estimate->has_interval && estimate->high < 1 / (1 + min_effect))
		return CHANGE_LOWER;
	return CHANGE_NONE;
}
