/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * frame.c - walks up the calling thread's stack, a frame at a time.
 *
 * Reading a rule from the unwind tables is most of a step's cost, so rules are cached, one to a
 * word. The key is a module's entry and an offset, not an address, which outlives dlclose():
 *
 *   | module (9) | offset / 2^13 (19) | from fp (1) | CFA (11) | return (11) | fp (11) |
 *
 * The last three count words. A CFA of 0 from the stack pointer says that there is no rule.
 */
#include "stats/frame.h"

#include "stats/cfi.h"
#include "stats/memory.h"
#include "stats/system.h"

enum {
	/* A larger frame is taken for a wrong unwind table or a switch of stacks. */
	MAX_FRAME_SIZE = 1 << 20,
	FIELD_BITS = 11,
	FIELD_LIMIT = 1 << FIELD_BITS,
	RULE_BITS = 3 * FIELD_BITS + 1,
	OFFSET_BITS = 32,
	WORD = sizeof(uintptr_t),
};

static int64_t field(uint64_t packed, unsigned position)
{
	return (int64_t)((packed >> (position * FIELD_BITS)) % FIELD_LIMIT * WORD);
}

static struct stats_frame_rule unpack(uint64_t packed)
{
	return (struct stats_frame_rule){
		.cfa_from_fp = packed >> (3 * FIELD_BITS) & 1,
		.cfa_offset = field(packed, 2),
		.return_offset = -field(packed, 1),
		.fp_offset = -field(packed, 0),
	};
}

static bool pack(const struct stats_frame_rule *rule, uint64_t *packed)
{
	const int64_t fields[] = {rule->cfa_offset, -rule->return_offset, -rule->fp_offset};

	*packed = rule->cfa_from_fp;
	for (int i = 0; i < 3; i++) {
		if (fields[i] < 0 || fields[i] % WORD != 0 || fields[i] / WORD >= FIELD_LIMIT)
			return false;
		*packed = *packed << FIELD_BITS | (uint64_t)(fields[i] / WORD);
	}
	return true;
}

static struct stats_frame_rule rule_for(const struct stats_frame *frame)
{
	uint64_t offset = frame->return_address - frame->loaded.map->l_addr;
	uint64_t key = ((uint64_t)frame->module << OFFSET_BITS | offset) >> STATS_RULE_CACHE_BITS;
	_Atomic uint64_t *slot =
		&stats_memory->own.rule_cache[(offset + key * 97) % (1 << STATS_RULE_CACHE_BITS)];
	bool cacheable = frame->module != 0 && offset >> OFFSET_BITS == 0;
	uint64_t packed = STATS_GET(*slot);
	struct stats_frame_rule rule;

	if (cacheable && packed >> RULE_BITS == key)
		return unpack(packed);
	if (!stats_frame_rule_at(frame->loaded.unwind_index, frame->return_address - 1, &rule))
		rule = (struct stats_frame_rule){0};
	if (cacheable && pack(&rule, &packed))
		STATS_SET(*slot, key << RULE_BITS | packed);
	return rule;
}

static void find_module(struct stats_frame *frame)
{
	uintptr_t call = frame->return_address - 1;
	struct stats_loaded *loaded = &frame->loaded;

	if (call >= (uintptr_t)loaded->start && call < (uintptr_t)loaded->end)
		return;
	if (!stats_loaded_at(call, loaded))
		*loaded = (struct stats_loaded){0};
	frame->module = loaded->map ? stats_module_number(loaded) : 0;
}

/* Reads a register that was saved between the frame's two ends. */
static bool read_saved(const struct stats_frame *frame, uintptr_t cfa, int64_t offset,
		       uintptr_t *value)
{
	uintptr_t address = cfa + (uintptr_t)offset;

	if (address < frame->sp || address >= cfa || address % sizeof(*value) != 0)
		return false;
	*value = *(const uintptr_t *)stats_pointer(address);
	return true;
}

bool stats_frame_step(struct stats_frame *frame)
{
	if (!frame->loaded.unwind_index)
		return false;

	struct stats_frame_rule rule = rule_for(frame);
	uintptr_t cfa = (rule.cfa_from_fp ? frame->fp : frame->sp) + (uintptr_t)rule.cfa_offset;
	uintptr_t return_address;

	if (cfa <= frame->sp || cfa - frame->sp > MAX_FRAME_SIZE ||
	    !read_saved(frame, cfa, rule.return_offset, &return_address) || return_address == 0 ||
	    (rule.fp_offset != 0 && !read_saved(frame, cfa, rule.fp_offset, &frame->fp)))
		return false;
	frame->return_address = stats_strip_signature(return_address);
	frame->sp = cfa;
	frame->found_at = cfa + (uintptr_t)rule.return_offset;
	frame->by_fp = rule.cfa_from_fp;
	find_module(frame);
	return true;
}

__attribute__((noinline)) void stats_frame_start(struct stats_frame *frame)
{
	/* Our caller's registers. Asking for the frame address makes this function save its fp. */
	*frame = (struct stats_frame){
		.return_address = stats_strip_signature((uintptr_t)__builtin_return_address(0)),
		.fp = *(const uintptr_t *)__builtin_frame_address(0),
		.sp = (uintptr_t)__builtin_dwarf_cfa(),
	};
	find_module(frame);
}
