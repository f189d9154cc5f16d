/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * repeat.c - see repeat.h.
 */
#include "stats/repeat.h"

void stats_repeat_expect(const void *address, uint32_t number, struct stats_caller caller)
{
	uint64_t call = STATS_GET(stats_memory->own.call_cache[stats_call_slot(caller.address)]);
	const uintptr_t *above = stats_call_above(caller, call);

	if (call >> STATS_CALL_SHIFT != caller.address)
		return;
	stats_self.repeat = (struct stats_repeat){
		.call = caller.address,
		.sp = caller.sp,
		.above = above,
		.found_above = *above,
		.slot = stats_home_slot(stats_memory, address),
		.filed = stats_slot_key(address, STATS_MUTEX) | number,
		.counter = stats_counter(stats_memory, number),
		.want = stats_want_flag(stats_memory, (uintptr_t)address),
		.depth = stats_thread_depth(stats_self.thread),
	};
	/* A signal handler on this thread must not trust the rest before it is written. */
	atomic_signal_fence(memory_order_release);
	stats_self.repeat.address = address;
}
