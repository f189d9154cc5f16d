/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * plots.h - the charts of an A/B document: each ratio with its interval, and every run.
 */
#ifndef CLI_PLOTS_H
#define CLI_PLOTS_H

#include "cli/view/view.h"

void plots_show(struct page *page, const json_t *document);

#endif
