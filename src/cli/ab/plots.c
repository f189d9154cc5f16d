/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * plots.c - the charts of an A/B document.
 */
#include "cli/ab/plots.h"

#include <math.h>
#include <stdlib.h>

#include "cli/ab/comparison.h"
#include "cli/base/document.h"
#include "cli/base/text.h"
#include "cli/view/chart.h"

enum {
	TICKS = 5,
	ROW_HEIGHT = 32
};

/* The ratio axis is logarithmic, with 1 in the middle and `reach` at the right end. */
static double ratio_position(double ratio, double reach)
{
	return 0.5 + log(ratio) / log(reach) / 2;
}

static double ratio_reach(const json_t *sides, const struct measures *measures)
{
	static const double reaches[] = {1.1, 1.25, 1.5, 2, 4, 9, 25, 100};
	double widest = 1;
	size_t choice = 0;

	for (size_t i = 1; i < json_array_size(sides); i++)
		for (const struct measure *measure = measures->at;
		     measure < measures->at + measures->count; measure++) {
			const json_t *result = comparison_result(json_array_get(sides, i), measure);

			if (member_has_number(result, "low"))
				widest = fmax(widest, fmax(member_number(result, "high"),
							   1 / member_number(result, "low")));
		}
	while (choice + 1 < sizeof(reaches) / sizeof(*reaches) && reaches[choice] < widest)
		choice++;
	return reaches[choice];
}

static void plot_ratio(const struct chart *chart, size_t series, const json_t *result, double y,
		       double reach)
{
	double ratio = member_number(result, "ratio");

	if (!member_has_number(result, "ratio"))
		return;
	if (member_has_number(result, "low"))
		chart_interval(
			chart, series, ratio_position(member_number(result, "low"), reach),
			(struct point){ratio_position(member_number(result, "high"), reach), y});
	chart_dot(chart, series, (struct point){ratio_position(ratio, reach), y},
		  units_number(ratio).text);
}

static void plot_ratios(struct page *page, const json_t *sides, const struct measures *measures,
			double min_effect)
{
	const json_t *baseline = json_array_get(sides, 0);
	double rows = (double)json_object_size(json_object_get(baseline, "results"));
	const struct chart chart = {.page = page, .left = 150, .height = rows * ROW_HEIGHT};
	double count = (double)json_array_size(sides);
	double reach = ratio_reach(sides, measures);
	double top = rows;

	chart_begin(&chart, "ratio to no shim (an interval must clear the grey band)");
	chart_band(&chart, ratio_position(1 / (1 + min_effect), reach),
		   ratio_position(1 + min_effect, reach));
	for (int tick = 0; tick < TICKS; tick++) {
		double x = (double)tick / (TICKS - 1);

		chart_column(&chart, x,
			     units_number(round(100 * pow(reach, 2 * x - 1)) / 100).text);
	}
	for (const struct measure *measure = measures->at; measure < measures->at + measures->count;
	     measure++) {
		if (!comparison_result(baseline, measure))
			continue;
		chart_row(&chart, (top - 0.5) / rows, measure->title);
		for (size_t i = 1; i < json_array_size(sides); i++)
			plot_ratio(&chart, i, comparison_result(json_array_get(sides, i), measure),
				   (top - (double)i / count) / rows, reach);
		top--;
	}
	chart_end(&chart);
}

static double largest(const json_t *sides, const char *key)
{
	const json_t *side;
	const json_t *sample;
	size_t i;
	size_t run;
	double most = 0;

	json_array_foreach(sides, i, side)
		json_array_foreach(json_object_get(side, "samples"), run, sample)
			most = fmax(most, member_number(sample, key));
	return most;
}

/* `corner` holds the values at the top right of the plot. */
static void plot_samples(const struct chart *chart, size_t series, const json_t *side,
			 const struct measure *measure, struct point corner)
{
	const json_t *sample;
	size_t run;

	chart_level(chart, series,
		    member_number(comparison_result(side, measure), "mean") / corner.y);
	json_array_foreach(json_object_get(side, "samples"), run, sample) {
		double value = member_number(sample, measure->key);
		double sequence = member_number(sample, "sequence");
		char *tip = text_format("run %.0f, %s: %s", sequence, comparison_side_name(side),
					comparison_label(measure, value).text);

		chart_dot(chart, series, (struct point){sequence / corner.x, value / corner.y},
			  tip);
		free(tip);
	}
}

/* A round step in the units that the measure is shown in. */
static double value_step(const struct measure *measure, double most)
{
	double unit = measure->format == units_bytes ? 1024 * 1024 : 1;
	double step = chart_step(most / unit, TICKS) * unit;

	return measure->format == units_count ? fmax(step, 1) : step;
}

static void plot_runs(struct page *page, const json_t *sides, const struct measure *measure)
{
	const struct chart chart = {.page = page, .left = 80, .height = 150};
	double most = largest(sides, measure->key);

	if (most <= 0) /* a figure that was always 0 */
		most = 1;

	struct point corner = {.x = largest(sides, "sequence") + 1};
	struct point step = {fmax(chart_step(corner.x, TICKS), 1), value_step(measure, most)};

	corner.y = step.y * fmax(ceil(most / step.y), 1);

	char *caption =
		text_format("%s%s%s", measure->title, *measure->unit ? ", in " : "", measure->unit);

	chart_begin(&chart, caption);
	free(caption);
	for (int tick = 0; tick <= TICKS; tick++) {
		struct point at = {tick * step.x, tick * step.y};

		if (at.y <= corner.y)
			chart_row(&chart, at.y / corner.y, tick ? measure->format(at.y).text : "0");
		if (tick && at.x < corner.x)
			chart_column(&chart, at.x / corner.x, units_count(at.x).text);
	}
	for (size_t i = 0; i < json_array_size(sides); i++)
		plot_samples(&chart, i, json_array_get(sides, i), measure, corner);
	chart_end(&chart);
}

void plots_show(struct page *page, const json_t *document)
{
	const json_t *sides = json_object_get(document, "modes");
	const struct measures all = comparison_measures(document);
	const struct measures *measures = &all;

	page_heading(page, "The runs");
	page_line(page, TONE_FAINT, "One dot a run, in the order they ran. Dashes mark the means.");
	for (size_t i = 0; i < json_array_size(sides); i++)
		chart_key(page, i, comparison_side_name(json_array_get(sides, i)));
	chart_group_begin(page);
	for (const struct measure *measure = measures->at; measure < measures->at + measures->count;
	     measure++)
		if (comparison_result(json_array_get(sides, 0), measure))
			plot_runs(page, sides, measure);
	plot_ratios(page, sides, measures, member_number(document, "min_effect"));
	chart_group_end(page);
}
