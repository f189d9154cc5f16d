/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * cfi.c - a small reader of .eh_frame, as the LSB and DWARF 4 (section 6.4) define it.
 *
 * No unwinder that a distribution ships is safe inside a lock call:
 *
 * - libgcc's _Unwind_Find_FDE() takes a pthread mutex once a program has registered any frames, as
 *   every JIT does (until GCC 13), and calls malloc to sort them. That mutex, or malloc's, may be
 *   the one being recorded. It aborts on a table that it does not understand, and backtrace() gets
 *   it with dlopen().
 * - libunwind finds modules with dl_iterate_phdr(), which takes the loader's lock: a deadlock with
 *   a thread that runs a callback under that lock and wants ours. It blocks signals around its
 *   cache and tests addresses with mincore() and a pipe, for which a sandbox kills.
 * - Either would be loaded into every program, where its _Unwind_* symbols can displace those that
 *   the program's exceptions rely on.
 */
#include "stats/cfi.h"

#include <stddef.h>
#include <string.h>

/* DWARF's numbers for the registers. */
#if defined(__x86_64__)
enum {
	REGISTER_FP = 6,
	REGISTER_SP = 7
};
#elif defined(__aarch64__)
enum {
	REGISTER_FP = 29,
	REGISTER_SP = 31
};
#else
#error "unknown DWARF register numbers"
#endif

enum encoding {
	ENCODED_POINTER = 0x00,
	ENCODED_U32 = 0x03,
	ENCODED_U64 = 0x04,
	ENCODED_S32 = 0x0b,
	ENCODED_S64 = 0x0c,
	ENCODED_SIZE_MASK = 0x0f,
	ENCODED_FROM_INDEX = 0x30,
};

enum operation {
	CFA_NOP = 0x00,
	CFA_ADVANCE_1 = 0x02,
	CFA_ADVANCE_2 = 0x03,
	CFA_ADVANCE_4 = 0x04,
	CFA_OFFSET_EXTENDED = 0x05,
	CFA_RESTORE_EXTENDED = 0x06,
	CFA_UNDEFINED = 0x07,
	CFA_SAME_VALUE = 0x08,
	CFA_REGISTER = 0x09,
	CFA_REMEMBER_STATE = 0x0a,
	CFA_RESTORE_STATE = 0x0b,
	CFA_DEF_CFA = 0x0c,
	CFA_DEF_CFA_REGISTER = 0x0d,
	CFA_DEF_CFA_OFFSET = 0x0e,
	CFA_OFFSET_EXTENDED_SF = 0x11,
	CFA_NEGATE_RA_STATE = 0x2d,
	CFA_GNU_ARGS_SIZE = 0x2e,
	/* These three have an operand in their low six bits. */
	CFA_ADVANCE = 0x40,
	CFA_OFFSET = 0x80,
	CFA_RESTORE = 0xc0,
	CFA_OPERAND_MASK = 0x3f,
};

enum {
	MAX_REMEMBERED = 4,
	/* No register is saved above the CFA, so this offset stands for "cannot be recovered". */
	LOST = 1,
};

struct cursor {
	const uint8_t *at;
	const uint8_t *end;
};

struct row {
	uint64_t cfa_register;
	int64_t cfa_offset;
	int64_t return_offset;
	int64_t fp_offset;
};

struct machine {
	/* From the common information entry. */
	uint64_t code_unit;
	int64_t data_unit;
	uint64_t return_register;
	size_t pointer_size;
	struct row initial;

	uint64_t location; /* from the function's start */
	struct row row;
	struct row remembered[MAX_REMEMBERED];
	size_t depth;
};

/* Reads a little-endian number. Past the end there are only zeros. */
static uint64_t take(struct cursor *cursor, size_t size)
{
	uint64_t value = 0;

	for (size_t i = 0; i < size && cursor->at < cursor->end; i++)
		value |= (uint64_t)*cursor->at++ << (8 * i);
	return value;
}

static uint64_t take_leb128(struct cursor *cursor, bool is_signed)
{
	uint64_t value = 0;

	for (unsigned shift = 0; shift < 57; shift += 7) {
		uint64_t byte = take(cursor, 1);

		value |= (byte & 0x7f) << shift;
		if (!(byte & 0x80))
			return is_signed && (byte & 0x40) ? value | UINT64_MAX << (shift + 7)
							  : value;
	}
	return value;
}

static uint64_t take_unsigned(struct cursor *cursor)
{
	return take_leb128(cursor, false);
}

static size_t encoded_size(uint64_t encoding)
{
	switch (encoding & ENCODED_SIZE_MASK) {
	case ENCODED_U32:
	case ENCODED_S32:
		return 4;
	case ENCODED_POINTER:
	case ENCODED_U64:
	case ENCODED_S64:
		return 8;
	default:
		return 0;
	}
}

/* The body of the entry at `start`; empty if it is in the 64-bit format, which nothing emits. */
static struct cursor open_entry(const uint8_t *start)
{
	uint32_t length;

	memcpy(&length, start, sizeof(length));
	start += sizeof(length);
	return (struct cursor){start, start + (length == UINT32_MAX ? 0 : length)};
}

static void set_saved(struct machine *machine, uint64_t reg, int64_t offset)
{
	if (reg == REGISTER_FP)
		machine->row.fp_offset = offset;
	else if (reg == machine->return_register)
		machine->row.return_offset = offset;
}

static void save_at(struct machine *machine, uint64_t reg, struct cursor *code, bool is_signed)
{
	set_saved(machine, reg, (int64_t)take_leb128(code, is_signed) * machine->data_unit);
}

static void restore(struct machine *machine, uint64_t reg)
{
	set_saved(machine, reg,
		  reg == REGISTER_FP ? machine->initial.fp_offset : machine->initial.return_offset);
}

static bool execute(struct machine *machine, struct cursor *code)
{
	uint64_t byte = take(code, 1);
	uint64_t operand = byte & CFA_OPERAND_MASK;

	switch (byte > CFA_OPERAND_MASK ? byte - operand : byte) {
	case CFA_ADVANCE:
		machine->location += operand * machine->code_unit;
		return true;
	case CFA_ADVANCE_1:
	case CFA_ADVANCE_2:
	case CFA_ADVANCE_4:
		machine->location += take(code, 1U << (byte - CFA_ADVANCE_1)) * machine->code_unit;
		return true;
	case CFA_OFFSET:
		save_at(machine, operand, code, false);
		return true;
	case CFA_OFFSET_EXTENDED:
	case CFA_OFFSET_EXTENDED_SF:
		save_at(machine, take_unsigned(code), code, byte == CFA_OFFSET_EXTENDED_SF);
		return true;
	case CFA_RESTORE:
		restore(machine, operand);
		return true;
	case CFA_RESTORE_EXTENDED:
		restore(machine, take_unsigned(code));
		return true;
	case CFA_SAME_VALUE:
	case CFA_UNDEFINED:
		set_saved(machine, take_unsigned(code), byte == CFA_UNDEFINED ? LOST : 0);
		return true;
	case CFA_REGISTER:
		set_saved(machine, take_unsigned(code), LOST);
		take_unsigned(code);
		return true;
	case CFA_REMEMBER_STATE:
		if (machine->depth == MAX_REMEMBERED)
			return false;
		machine->remembered[machine->depth++] = machine->row;
		return true;
	case CFA_RESTORE_STATE:
		if (machine->depth == 0)
			return false;
		machine->row = machine->remembered[--machine->depth];
		return true;
	case CFA_DEF_CFA:
		machine->row.cfa_register = take_unsigned(code);
		machine->row.cfa_offset = (int64_t)take_unsigned(code);
		return true;
	case CFA_DEF_CFA_REGISTER:
		machine->row.cfa_register = take_unsigned(code);
		return true;
	case CFA_DEF_CFA_OFFSET:
		machine->row.cfa_offset = (int64_t)take_unsigned(code);
		return true;
	case CFA_GNU_ARGS_SIZE:
		take_unsigned(code);
		return true;
	case CFA_NEGATE_RA_STATE: /* the walker strips signatures from every return address */
	case CFA_NOP:
		return true;
	default:
		return false;
	}
}

static bool run(struct machine *machine, struct cursor code, uint64_t until)
{
	while (code.at < code.end && machine->location <= until)
		if (!execute(machine, &code))
			return false;
	return true;
}

/* Splits off the augmentation data that follows in an entry. */
static struct cursor take_augmentation(struct cursor *entry)
{
	uint64_t size = take_unsigned(entry);
	uint64_t left = (uint64_t)(entry->end - entry->at);
	struct cursor data = {entry->at, entry->at + (size < left ? size : left)};

	entry->at = data.end;
	return data;
}

static bool read_augmentation(struct machine *machine, const char *letters, struct cursor data)
{
	for (; *letters; letters++) {
		if (*letters == 'R')
			machine->pointer_size = encoded_size(take(&data, 1));
		else if (*letters == 'P')
			take(&data, encoded_size(take(&data, 1)));
		else if (*letters == 'L')
			take(&data, 1);
		else if (*letters != 'B') /* which key signs return addresses */
			return false;
	}
	return machine->pointer_size != 0;
}

static bool read_common_entry(struct machine *machine, struct cursor entry)
{
	uint64_t id = take(&entry, 4);
	uint64_t version = take(&entry, 1);
	const char *letters = (const char *)entry.at;

	if (id != 0 || (version != 1 && version != 3) || take(&entry, 1) != 'z')
		return false;
	while (take(&entry, 1) != 0)
		continue;
	machine->code_unit = take_unsigned(&entry);
	machine->data_unit = (int64_t)take_leb128(&entry, true);
	machine->return_register = version == 1 ? take(&entry, 1) : take_unsigned(&entry);
	if (!read_augmentation(machine, letters + 1, take_augmentation(&entry)) ||
	    !run(machine, entry, 0))
		return false;
	machine->initial = machine->row;
	return true;
}

/* The sorted table that linkers put in .eh_frame_hdr. Positions count from its start. */
struct index {
	uint8_t version;
	uint8_t frame_encoding;
	uint8_t count_encoding;
	uint8_t table_encoding;
	int32_t frames;
	uint32_t count;
	struct index_entry {
		int32_t function;
		int32_t description;
	} table[];
};

/* Finds the last function that starts at or before `position`. */
static const struct index_entry *search(const struct index *index, int64_t position)
{
	if (index->version != 1 || encoded_size(index->frame_encoding) != sizeof(index->frames) ||
	    index->count_encoding != ENCODED_U32 ||
	    index->table_encoding != (ENCODED_FROM_INDEX | ENCODED_S32))
		return NULL;

	size_t low = 0;
	size_t high = index->count;
	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (index->table[middle].function <= position)
			low = middle + 1;
		else
			high = middle;
	}
	return low > 0 ? &index->table[low - 1] : NULL;
}

bool stats_frame_rule_at(const void *index, uintptr_t pc, struct stats_frame_rule *rule)
{
	int64_t position = (int64_t)(pc - (uintptr_t)index);
	const struct index_entry *found = search(index, position);
	if (!found)
		return false;

	struct machine machine = {0};
	struct cursor entry = open_entry((const uint8_t *)index + found->description);
	const uint8_t *link = entry.at;
	uint64_t back = take(&entry, 4);
	if (back == 0 || !read_common_entry(&machine, open_entry(link - back)))
		return false;

	uint64_t within = (uint64_t)(position - found->function);
	take(&entry, machine.pointer_size); /* the function's start, which the index gave */
	if (within >= take(&entry, machine.pointer_size))
		return false;
	take_augmentation(&entry);
	if (!run(&machine, entry, within))
		return false;

	*rule = (struct stats_frame_rule){
		.cfa_from_fp = machine.row.cfa_register == REGISTER_FP,
		.cfa_offset = machine.row.cfa_offset,
		.return_offset = machine.row.return_offset,
		.fp_offset = machine.row.fp_offset,
	};
	return (rule->cfa_from_fp || machine.row.cfa_register == REGISTER_SP) &&
	       rule->return_offset < 0 && rule->fp_offset <= 0;
}
