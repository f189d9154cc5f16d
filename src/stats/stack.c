/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * stack.c - records the program's call stack.
 */
#include "stats/stack.h"

#include "stats/frame.h"

static const struct tier {
	size_t depth;
	enum stats_room room;
} tiers[] = {
	{STATS_FRAMES, STATS_HALF_ROOM},
	{6, STATS_MOST_ROOM},
	{2, STATS_COMMON_ROOM},
	{1, STATS_ALL_ROOM},
};

void stats_trace_here(struct stats_trace *trace, size_t most)
{
	struct stats_frame frame;

	stats_frame_start(&frame);

	const struct link_map *own = frame.loaded.map;
	trace->depth = 0;
	while (trace->depth < most && stats_frame_step(&frame))
		if (frame.loaded.map != own)
			trace->stack.frames[trace->depth++] =
				stats_place_in(frame.module, &frame.loaded, frame.return_address);
}

static uint32_t intern_start(struct stats_trace *trace, size_t depth, enum stats_room room)
{
	stats_place *frames = trace->stack.frames;
	struct stats_search search = {
		.table = STATS_STACKS,
		.room = room,
		.key = frames,
		.key_size = sizeof(trace->stack),
	};

	if (depth == STATS_FRAMES)
		return stats_table_intern(&search);

	stats_place next = depth < trace->depth ? frames[depth] : 0;
	frames[depth] = 0;
	search.key_size = (depth + 1) * sizeof(*frames);

	uint32_t number = stats_table_intern(&search);
	frames[depth] = next;
	return number;
}

uint32_t stats_trace_intern(struct stats_trace *trace, struct stats_search *search, uint32_t *stack)
{
	enum stats_room most = search ? search->room : STATS_ALL_ROOM;
	uint32_t number = 0;

	for (size_t i = 0; number == 0 && i < sizeof(tiers) / sizeof(tiers[0]); i++) {
		size_t depth = trace->depth < tiers[i].depth ? trace->depth : tiers[i].depth;

		number = *stack = intern_start(trace, depth, tiers[i].room);
		if (search && *stack != 0) {
			struct stats_search narrowed = *search;

			narrowed.room = tiers[i].room < most ? tiers[i].room : most;
			number = stats_table_intern(&narrowed);
		}
	}
	return number;
}

uint32_t stats_intern_here(size_t most, struct stats_search *search, uint32_t *stack)
{
	struct stats_trace trace;

	stats_trace_here(&trace, most);
	return stats_trace_intern(&trace, search, stack);
}
