/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * chart.h - the parts of a chart in an HTML page, as inline SVG.
 *
 * Positions are fractions of the plot, from its bottom left corner. Whatever a saved file holds,
 * they are kept within it. A series is a number that picks a color.
 */
#ifndef CLI_CHART_H
#define CLI_CHART_H

#include "cli/view/page.h"

struct chart {
	struct page *page;
	double left;   /* room for the labels of the rows, in pixels */
	double height; /* of the plot, in pixels */
};

struct point {
	double x, y;
};

void chart_begin(const struct chart *chart, const char *caption);
void chart_end(const struct chart *chart);

/* Charts between these flow into columns. */
void chart_group_begin(struct page *page);
void chart_group_end(struct page *page);

/* Names a series' color. */
void chart_key(struct page *page, size_t series, const char *name);

/* A labelled grid line. */
void chart_row(const struct chart *chart, double y, const char *label);
void chart_column(const struct chart *chart, double x, const char *label);

/* `tip` shows under the pointer. */
void chart_dot(const struct chart *chart, size_t series, struct point at, const char *tip);
void chart_bar(const struct chart *chart, size_t series, double from, struct point to,
	       const char *tip);

void chart_band(const struct chart *chart, double from, double to);
void chart_interval(const struct chart *chart, size_t series, double from, struct point to);
void chart_level(const struct chart *chart, size_t series, double y);

/* 1, 2 or 5 times a power of ten: the smallest such step that covers `range` in `steps`. */
double chart_step(double range, int steps);

#endif
