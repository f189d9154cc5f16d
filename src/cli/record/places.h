/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * places.h - gives names to the addresses in one record.
 */
#ifndef AQS_CLI_RECORD_PLACES_H
#define AQS_CLI_RECORD_PLACES_H

#include "cli/record/binary.h"
#include "cli/record/file.h"

struct record_places {
	const struct record_file *file;
	struct record_binaries *binaries;
};

/* The variable at `place` as "symbol" or "symbol+0x40", or NULL if it has no symbol. */
json_t *record_variable_at(const struct record_places *places, stats_place place);

/*
 * A new reference to the site object for entry `number` of the stacks: the stack's first call
 * that is not a wrapper's. The object is shared; copy it before changing it.
 */
json_t *record_site_of(const struct record_places *places, uint32_t number);

#endif
