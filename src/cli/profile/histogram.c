/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * histogram.c - the chart of how long the waits for a lock took.
 *
 * Both axes are logarithmic: the few long waits often cost more than all the short ones.
 */
#include "cli/profile/histogram.h"

#include <math.h>
#include <stdlib.h>

#include "cli/base/document.h"
#include "cli/base/text.h"
#include "cli/view/chart.h"

/* Most charts span 64 ns to a second, so that they can be compared at a glance. */
enum {
	USUAL_FIRST_BIN = 6,
	USUAL_END_BIN = 30,
	DECADES_MAX = 15
};

struct axes {
	int first_bin, end_bin;
	double decades; /* of the count */
};

void histogram_add(struct histogram *histogram, const json_t *lock)
{
	const json_t *bucket;
	size_t i;

	json_array_foreach(json_object_get(lock, "wait_histogram"), i, bucket) {
		int bin = ilogb(fmax(member_number(bucket, "from_ns"), 1));

		histogram->waits[bin < HISTOGRAM_BINS ? bin : HISTOGRAM_BINS - 1] +=
			member_number(bucket, "count");
	}
}

static struct axes fit_axes(const struct histogram *histograms, size_t count)
{
	struct axes axes = {USUAL_FIRST_BIN, USUAL_END_BIN, 1};

	for (size_t i = 0; i < count; i++)
		for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
			if (histograms[i].waits[bin] < 1)
				continue;
			axes.first_bin = bin < axes.first_bin ? bin : axes.first_bin;
			axes.end_bin = bin >= axes.end_bin ? bin + 1 : axes.end_bin;
			axes.decades = fmax(axes.decades, ceil(log10(histograms[i].waits[bin])));
		}
	axes.decades = fmin(axes.decades, DECADES_MAX);
	return axes;
}

static double bin_position(const struct axes *axes, double bin)
{
	return (bin - axes->first_bin) / (axes->end_bin - axes->first_bin);
}

/* The axis starts half a decade below 1, which gives a single wait a bar. */
static double count_position(const struct axes *axes, double count)
{
	return (log10(count) + 0.5) / (axes->decades + 0.5);
}

static void draw_axes(const struct chart *chart, const struct axes *axes)
{
	int stride = axes->end_bin - axes->first_bin > USUAL_END_BIN ? 2 : 1;

	for (int decade = 0; decade <= axes->decades; decade += axes->decades > 5 ? 2 : 1)
		chart_row(chart, count_position(axes, pow(10, decade)),
			  units_count(pow(10, decade)).text);
	for (int decade = 0; decade <= DECADES_MAX; decade += stride) {
		static const char *const units[] = {"ns", "us", "ms", "s"};
		double x = bin_position(axes, decade * log2(10));
		int unit = decade < 9 ? decade / 3 : 3;
		char *label = text_format("%.0f %s", pow(10, decade - 3 * unit), units[unit]);

		if (x >= 0 && x <= 1)
			chart_column(chart, x, label);
		free(label);
	}
}

void histogram_plot(struct page *page, const char *caption, const struct histogram *histograms,
		    size_t count)
{
	const struct chart chart = {.page = page, .left = 80, .height = 100};
	struct axes axes = fit_axes(histograms, count);
	double width = 1 / (double)count;

	chart_begin(&chart, caption);
	draw_axes(&chart, &axes);
	for (size_t i = 0; i < count; i++)
		for (int bin = axes.first_bin; bin < axes.end_bin; bin++) {
			double waits = histograms[i].waits[bin];
			double left = bin + (double)i * width;

			if (waits < 1)
				continue;

			char *tip = text_format("%s to %s: %s", units_time(exp2(bin)).text,
						units_time(exp2(bin + 1)).text,
						units_count(waits).text);

			chart_bar(&chart, count > 1 ? i : 1, bin_position(&axes, left),
				  (struct point){bin_position(&axes, left + width),
						 count_position(&axes, waits)},
				  tip);
			free(tip);
		}
	chart_end(&chart);
}
