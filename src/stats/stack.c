/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * stack.c - records the program's call stack.
 *
 * backtrace() and libgcc's unwinder cannot be used here. They load libraries, call malloc, and
 * take a mutex that may be the very one whose acquisition is being recorded.
 */
#include "stats/stack.h"

#include "stats/cfi.h"
#include "stats/module.h"
#include "stats/system.h"

enum {
	MAX_OWN_FRAMES = 16,
	/* A larger frame is taken for a wrong unwind table or a switch of stacks. */
	MAX_FRAME_SIZE = 1 << 20,
};

struct frame {
	uintptr_t return_address;
	uintptr_t sp;
	uintptr_t fp;
};

/* On aarch64 a saved return address may carry a signature in its top bits. */
static uintptr_t strip_signature(uintptr_t address)
{
#ifdef __aarch64__
	register uintptr_t link __asm__("x30") = address;

	__asm__("hint 7 /* xpaclri */" : "+r"(link));
	return link;
#else
	return address;
#endif
}

/* Reads a register that was saved between the frame's two ends. */
static bool read_saved(const struct frame *frame, uintptr_t cfa, int64_t offset, uintptr_t *value)
{
	uintptr_t address = cfa + (uintptr_t)offset;

	if (address < frame->sp || address >= cfa || address % sizeof(*value) != 0)
		return false;
	*value = *(const uintptr_t *)stats_pointer(address);
	return true;
}

/* Moves to the caller's frame. Returns false at the outermost one, or at any doubt. */
static bool step(struct frame *frame, const struct stats_loaded *loaded)
{
	struct stats_frame_rule rule;
	struct frame caller = *frame;

	if (!loaded->unwind_index ||
	    !stats_frame_rule_at(loaded->unwind_index, frame->return_address - 1, &rule))
		return false;
	caller.sp = (rule.cfa_from_fp ? frame->fp : frame->sp) + (uintptr_t)rule.cfa_offset;
	if (caller.sp <= frame->sp || caller.sp - frame->sp > MAX_FRAME_SIZE ||
	    !read_saved(frame, caller.sp, rule.return_offset, &caller.return_address) ||
	    (rule.fp_offset != 0 && !read_saved(frame, caller.sp, rule.fp_offset, &caller.fp)))
		return false;
	caller.return_address = strip_signature(caller.return_address);
	*frame = caller;
	return frame->return_address != 0;
}

static bool skip_own_frames(struct frame *frame)
{
	struct stats_loaded own;
	struct stats_loaded loaded;

	if (!stats_loaded_at(frame->return_address, &own))
		return false;
	for (int i = 0; i < MAX_OWN_FRAMES && step(frame, &own); i++)
		if (!stats_loaded_at(frame->return_address - 1, &loaded) || loaded.map != own.map)
			return true;
	return false;
}

static void list_frames(struct frame *frame, struct stats_stack *stack)
{
	const struct link_map *known = NULL;
	struct stats_loaded loaded;
	uint32_t module = 0;

	for (int i = 0; i < STATS_FRAMES; i++) {
		/* Generated code is in no module, and nothing says how to get past it. */
		if (!stats_loaded_at(frame->return_address - 1, &loaded)) {
			stack->frames[i] = stats_place_in(0, NULL, frame->return_address);
			return;
		}
		if (loaded.map != known)
			module = stats_module_number(&loaded);
		known = loaded.map;
		stack->frames[i] = stats_place_in(module, &loaded, frame->return_address);
		if (!step(frame, &loaded))
			return;
	}
}

__attribute__((noinline)) uint32_t stats_stack_here(enum stats_room room)
{
	/* Our caller's registers. Asking for the frame address makes this function save its fp. */
	struct frame frame = {
		.return_address = strip_signature((uintptr_t)__builtin_return_address(0)),
		.fp = *(const uintptr_t *)__builtin_frame_address(0),
		.sp = (uintptr_t)__builtin_dwarf_cfa(),
	};
	struct stats_stack stack = {0};
	struct stats_search search = {
		.table = STATS_STACKS,
		.room = room,
		.key = &stack,
		.key_size = sizeof(stack),
	};

	if (!skip_own_frames(&frame))
		return 0;
	list_frames(&frame, &stack);
	return stats_table_intern(&search);
}
