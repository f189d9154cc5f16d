/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * view.h - shows an A/B document.
 */
#ifndef CLI_AB_VIEW_H
#define CLI_AB_VIEW_H

#include "cli/view/view.h"

extern const struct view COMPARISON_VIEW;

#endif
