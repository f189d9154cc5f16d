/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * chart.c - the parts of a chart in an HTML page, as inline SVG.
 */
#include "cli/view/chart.h"

#include <math.h>

enum {
	WIDTH = 480,
	MARGIN_TOP = 10,
	MARGIN_RIGHT = 20,
	MARGIN_BOTTOM = 24,
	COLORS = 4
};

/* fmax() and fmin() also turn NaN into a number. */
static double within_plot(double fraction)
{
	return fmin(fmax(fraction, 0), 1);
}

static double across(const struct chart *chart, double x)
{
	return chart->left + within_plot(x) * (WIDTH - MARGIN_RIGHT - chart->left);
}

static double down(const struct chart *chart, double y)
{
	return MARGIN_TOP + (1 - within_plot(y)) * chart->height;
}

void chart_begin(const struct chart *chart, const char *caption)
{
	struct page *page = chart->page;

	fputs("<figure><figcaption>", page->out);
	page_span(page, TONE_PLAIN, caption);
	fprintf(page->out, "</figcaption>\n<svg role=\"img\" viewBox=\"0 0 %d %.0f\" aria-label=\"",
		WIDTH, MARGIN_TOP + chart->height + MARGIN_BOTTOM);
	page_span(page, TONE_PLAIN, caption);
	fputs("\">\n", page->out);
}

void chart_end(const struct chart *chart)
{
	fputs("</svg></figure>\n", chart->page->out);
}

void chart_group_begin(struct page *page)
{
	fputs("<div class=\"charts\">\n", page->out);
}

void chart_group_end(struct page *page)
{
	fputs("</div>\n", page->out);
}

void chart_key(struct page *page, size_t series, const char *name)
{
	fprintf(page->out, "<span class=\"key s%zu\">", series % COLORS);
	page_span(page, TONE_PLAIN, name);
	fputs("</span>\n", page->out);
}

static void put_line(const struct chart *chart, const char *class, size_t series, struct point from,
		     struct point to)
{
	fprintf(chart->page->out,
		"<line class=\"%s s%zu\" x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\"/>\n",
		class, series % COLORS, across(chart, from.x), down(chart, from.y),
		across(chart, to.x), down(chart, to.y));
}

static void put_label(const struct chart *chart, double x, double y, const char *anchor,
		      const char *label)
{
	fprintf(chart->page->out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y, anchor);
	page_span(chart->page, TONE_PLAIN, label);
	fputs("</text>\n", chart->page->out);
}

void chart_row(const struct chart *chart, double y, const char *label)
{
	put_line(chart, "grid", 0, (struct point){0, y}, (struct point){1, y});
	put_label(chart, chart->left - 8, down(chart, y) + 4, "end", label);
}

void chart_column(const struct chart *chart, double x, const char *label)
{
	put_line(chart, "grid", 0, (struct point){x, 0}, (struct point){x, 1});
	put_label(chart, across(chart, x), down(chart, 0) + 17, "middle", label);
}

static void close_with_tip(const struct chart *chart, const char *tag, const char *tip)
{
	fputs("><title>", chart->page->out);
	page_span(chart->page, TONE_PLAIN, tip);
	fprintf(chart->page->out, "</title></%s>\n", tag);
}

void chart_dot(const struct chart *chart, size_t series, struct point at, const char *tip)
{
	fprintf(chart->page->out, "<circle class=\"mark s%zu\" cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\"",
		series % COLORS, across(chart, at.x), down(chart, at.y));
	close_with_tip(chart, "circle", tip);
}

/* At least a pixel each way, so that one slow wait among millions still shows. */
static void open_rectangle(const struct chart *chart, const char *class, size_t series, double from,
			   struct point to)
{
	double height = fmax(down(chart, 0) - down(chart, to.y), 1.5);

	fprintf(chart->page->out,
		"<rect class=\"%s s%zu\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"",
		class, series % COLORS, across(chart, from), down(chart, 0) - height,
		fmax(across(chart, to.x) - across(chart, from) - 1, 1), height);
}

void chart_bar(const struct chart *chart, size_t series, double from, struct point to,
	       const char *tip)
{
	open_rectangle(chart, "mark", series, from, to);
	close_with_tip(chart, "rect", tip);
}

void chart_band(const struct chart *chart, double from, double to)
{
	open_rectangle(chart, "band", 0, from, (struct point){to, 1});
	fputs("/>\n", chart->page->out);
}

void chart_interval(const struct chart *chart, size_t series, double from, struct point to)
{
	put_line(chart, "stroke", series, (struct point){from, to.y}, to);
}

void chart_level(const struct chart *chart, size_t series, double y)
{
	put_line(chart, "mean", series, (struct point){0, y}, (struct point){1, y});
}

double chart_step(double range, int steps)
{
	double least = range > 0 ? range / steps : 1;
	double power = pow(10, floor(log10(least)));

	if (least <= power)
		return power;
	if (least <= 2 * power)
		return 2 * power;
	return least <= 5 * power ? 5 * power : 10 * power;
}
