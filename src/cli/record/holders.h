/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * holders.h - works out the stack at which a hold began.
 */
#ifndef AQS_CLI_RECORD_HOLDERS_H
#define AQS_CLI_RECORD_HOLDERS_H

#include "cli/record/sites.h"

/* Notes the functions that a record shows to be wrappers. It comes before any site is named. */
void record_learn_wrappers(const struct record_places *places);

/* Returns a new stack. `holder->released` may be any later stack of the same thread. */
json_t *record_holder_stack(const struct record_places *places, const struct stats_holder *holder);

/* "read" or "write" for a read-write lock, else NULL. */
const char *record_side(uint32_t kind, bool shared);

void record_holder_add(struct record_sites *holders, uint32_t kind,
		       const struct stats_holder *holder);

/* Scales holders down to `wait_ns` if they exceed it, as at the edge of a window they can. */
void record_holders_limit(json_t *holders, uint64_t wait_ns);

#endif
