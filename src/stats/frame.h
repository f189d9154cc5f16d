/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * frame.h - walks up the calling thread's stack, a frame at a time.
 */
#ifndef AQS_STATS_FRAME_H
#define AQS_STATS_FRAME_H

#include "stats/module.h"

#pragma GCC visibility push(hidden)

struct stats_frame {
	uintptr_t return_address;
	uintptr_t sp;
	uintptr_t fp;
	struct stats_loaded loaded; /* where the return address is; no map for generated code */
	uint32_t module;            /* or 0 */
	/* Of the last step: where it found the return address, and if it went by the fp. */
	uintptr_t found_at;
	bool by_fp;
};

/* Starts at the caller's own frame, which must last as long as the walk. */
void stats_frame_start(struct stats_frame *frame);

/* Moves to the caller's frame. Returns false at the outermost one, or at any doubt. */
bool stats_frame_step(struct stats_frame *frame);

/* On aarch64 a saved return address may carry a signature in its top bits. */
static inline uintptr_t stats_strip_signature(uintptr_t address)
{
#ifdef __aarch64__
	register uintptr_t link __asm__("x30") = address;

	__asm__("hint 7 /* xpaclri */" : "+r"(link));
	return link;
#else
	return address;
#endif
}

#pragma GCC visibility pop

#endif
