/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * holds.c - times a sample of the spans from lock to unlock.
 */
#include "stats/holds.h"

#include "core/os.h"

AQS_THREAD_LOCAL struct stats_hold stats_holds[1 << STATS_HOLD_SLOT_BITS];

static uint16_t low_count(uint32_t number)
{
	return (uint16_t)atomic_load_explicit(stats_counter(number), memory_order_relaxed);
}

void stats_hold_begin(const void *address, uint32_t number)
{
	*stats_hold_slot(address) = (struct stats_hold){
		.address = address,
		.generation = stats_memory->own.generation,
		.number = (uint16_t)number,
		.count = low_count(number),
		.since_ns = aqs_os_now(),
	};
}

void stats_hold_end(const void *address, bool sole)
{
	struct stats_hold *hold = stats_hold_slot(address);
	uint64_t ns = aqs_os_now() - hold->since_ns;

	hold->address = NULL;
	if (hold->generation == stats_memory->own.generation &&
	    (!sole || hold->count == low_count(hold->number)))
		stats_times_add(&stats_memory->file.holds[hold->number], ns, false);
}
