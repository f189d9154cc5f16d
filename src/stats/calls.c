/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * calls.c - see calls.h.
 */
#include "stats/calls.h"

#include "stats/frame.h"

/* A call has two slots, so that two busy calls do not keep displacing each other. */
static _Atomic uint64_t *slot_for(uintptr_t address)
{
	_Atomic uint64_t *cache = stats_memory->own.call_cache;
	size_t home = stats_call_slot(address);
	uint64_t entry = STATS_GET(cache[home]);

	return &cache[entry == 0 || entry >> STATS_CALL_SHIFT == address ? home : home ^ 1];
}

/* Steps, and caches what that showed of the frame left. */
static bool learn_step(struct stats_frame *frame, bool ours)
{
	const struct stats_frame left = *frame;
	bool stepped = stats_frame_step(frame);
	uint64_t size = (frame->sp - left.sp) / sizeof(uintptr_t);
	uint64_t entry = (uint64_t)left.return_address << STATS_CALL_SHIFT;

	if (stepped && size < STATS_CALL_FIELD) {
		entry |= size * STATS_CALL_FIELD | (frame->found_at - left.sp) / sizeof(uintptr_t);
		if (ours || (!frame->by_fp && stats_is_program(left.loaded.map)))
			entry |= STATS_CALL_FIRM;
	}
	if (!ours || entry % STATS_CALL_FIELD != 0)
		STATS_SET(*slot_for(left.return_address), entry | (ours ? STATS_CALL_OURS : 0));
	return stepped;
}

static __attribute__((noinline)) struct stats_calls learn(struct stats_caller caller)
{
	struct stats_calls calls = {{caller.address, 0}};
	struct stats_frame frame;

	stats_frame_start(&frame);

	const struct link_map *own = frame.loaded.map;
	while (frame.loaded.map == own)
		if (!(frame.sp < caller.sp ? stats_frame_step(&frame) : learn_step(&frame, true)))
			return calls;
	calls.address[0] = frame.return_address;
	if (learn_step(&frame, false))
		calls.address[1] = frame.return_address;
	return calls;
}

struct stats_calls stats_calls_of(struct stats_caller caller)
{
	for (struct stats_caller at = caller;;) {
		uint64_t entry = STATS_GET(*slot_for(at.address));

		if (entry >> STATS_CALL_SHIFT != at.address)
			return learn(caller);

		uint64_t above = *stats_call_above(at, entry);
		if (!(entry & STATS_CALL_OURS))
			return (struct stats_calls){{at.address, above}};
		at.address = stats_strip_signature(above);
		at.sp += entry / STATS_CALL_FIELD % STATS_CALL_FIELD * sizeof(uintptr_t);
	}
}
