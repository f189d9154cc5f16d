/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * module.h - says which loaded file an address is in, in terms that outlive the process.
 */
#ifndef AQS_STATS_MODULE_H
#define AQS_STATS_MODULE_H

#include <link.h>

#include "stats/format.h"

/* A loaded program or library, as the dynamic loader knows it. */
struct stats_loaded {
	const struct link_map *map;
	const void *start;
	const void *end;
	const void *unwind_index; /* its .eh_frame_hdr, or NULL */
};

/* Takes no lock and allocates nothing, so it may be called from inside the loader or malloc. */
bool stats_loaded_at(uintptr_t address, struct stats_loaded *loaded);

bool stats_is_program(const struct link_map *map);

/* Returns the module's entry number, adding the entry if need be, or 0 if there is no room. */
uint32_t stats_module_number(const struct stats_loaded *loaded);

/* The place of `address` in module `number`. With module 0 it is just the address. */
stats_place stats_place_in(uint32_t number, const struct stats_loaded *loaded, uintptr_t address);

/* The place of a static variable, or 0 for an address on the heap or a stack. */
stats_place stats_place_of(uintptr_t address);

#endif
