/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * histogram.h - the chart of how long the waits for a lock took.
 */
#ifndef CLI_HISTOGRAM_H
#define CLI_HISTOGRAM_H

#include "cli/view/view.h"

enum {
	HISTOGRAM_BINS = 48
};

/* Bin i counts the waits from 2^i to 2^(i+1) ns. The last takes all that are longer. */
struct histogram {
	double waits[HISTOGRAM_BINS];
};

/* Adds a lock of a profile document. */
void histogram_add(struct histogram *histogram, const json_t *lock);

/* Draws `count` histograms in one chart, their bars side by side. */
void histogram_plot(struct page *page, const char *caption, const struct histogram *histograms,
		    size_t count);

#endif
