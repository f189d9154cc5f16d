/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * cfi.h - reads from a module's unwind tables how to find a function's caller.
 *
 * It follows only the stack pointer, the frame pointer and the return address, which is all that
 * compiled code needs at a call. It takes no lock, allocates nothing and keeps no state.
 */
#ifndef AQS_STATS_CFI_H
#define AQS_STATS_CFI_H

#include <stdbool.h>
#include <stdint.h>

/* The CFA, DWARF's canonical frame address, is the caller's stack pointer. */
struct stats_frame_rule {
	bool cfa_from_fp; /* else from the stack pointer */
	int64_t cfa_offset;
	int64_t return_offset; /* from the CFA */
	int64_t fp_offset;     /* from the CFA; 0 if the function leaves the frame pointer alone */
};

/*
 * Finds the rule at `pc` through `index`, the module's .eh_frame_hdr. Returns false if there is
 * none, or if it takes more than this can express, as in a signal frame.
 */
bool stats_frame_rule_at(const void *index, uintptr_t pc, struct stats_frame_rule *rule);

#endif
