/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * symbols.c - says which variable or function of a binary an address is in.
 */
#include "cli/record/symbols.h"

#include <dwarf.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"

/* From the C++ ABI, whose header is not C. */
char *__cxa_demangle(const char *mangled, char *buffer, size_t *length, int *status);

struct record_symbol {
	const char *name;
	uint64_t start, size;
	int rank; /* among the names of one address */
};

static int by_start(const void *left, const void *right)
{
	const struct record_symbol *a = left;
	const struct record_symbol *b = right;

	if (a->start != b->start)
		return a->start < b->start ? -1 : 1;
	return a->rank != b->rank ? a->rank - b->rank : strcmp(a->name, b->name);
}

static void read_symbols(struct record_symbols *symbols)
{
	int count = dwfl_module_getsymtab(symbols->module);

	symbols->at = allocated(calloc(count > 0 ? (size_t)count : 1, sizeof(*symbols->at)));
	for (int i = 0; i < count; i++) {
		GElf_Sym symbol;
		GElf_Addr start;
		GElf_Word section;
		const char *name = dwfl_module_getsym_info(symbols->module, i, &symbol, &start,
							   &section, NULL, NULL);

		if (name && *name && symbol.st_size > 0 && section != SHN_UNDEF &&
		    GELF_ST_TYPE(symbol.st_info) != STT_TLS)
			symbols->at[symbols->count++] =
				(struct record_symbol){name, start, symbol.st_size,
						       GELF_ST_BIND(symbol.st_info) != STB_LOCAL};
	}
	qsort(symbols->at, symbols->count, sizeof(*symbols->at), by_start);
}

const char *record_symbol_at(struct record_symbols *symbols, uint64_t address, uint64_t *offset)
{
	if (!symbols->module)
		return NULL;
	if (!symbols->at)
		read_symbols(symbols);

	size_t low = 0;
	for (size_t high = symbols->count; low < high;) {
		size_t middle = low + (high - low) / 2;

		if (symbols->at[middle].start <= address)
			low = middle + 1;
		else
			high = middle;
	}
	if (low == 0 || address - symbols->at[low - 1].start >= symbols->at[low - 1].size)
		return NULL;
	*offset = address - symbols->at[low - 1].start;
	return symbols->at[low - 1].name;
}

/* Searches .eh_frame_hdr, in the one form that linkers give it: pairs of 32-bit positions. */
static uint64_t start_in_index(const Elf_Data *index, uint64_t base, uint64_t address)
{
	const unsigned char form[] = {1, DW_EH_PE_pcrel | DW_EH_PE_sdata4, DW_EH_PE_udata4,
				      DW_EH_PE_datarel | DW_EH_PE_sdata4};
	const size_t head = 3 * sizeof(int32_t);
	const size_t pair = 2 * sizeof(int32_t);
	uint64_t start = address;

	if (!index || index->d_size < head || memcmp(index->d_buf, form, sizeof(form)) != 0)
		return address;
	for (size_t low = 0, high = (index->d_size - head) / pair; low < high;) {
		size_t middle = low + (high - low) / 2;
		int32_t position;

		memcpy(&position, (const char *)index->d_buf + head + middle * pair,
		       sizeof(position));
		if (base + (uint64_t)position <= address) {
			start = base + (uint64_t)position;
			low = middle + 1;
		} else {
			high = middle;
		}
	}
	return start;
}

uint64_t record_function_start(struct record_symbols *symbols, uint64_t address)
{
	Dwarf_Addr bias;
	Elf *elf = symbols->module ? dwfl_module_getelf(symbols->module, &bias) : NULL;
	GElf_Phdr segment;

	for (int i = 0; elf && !symbols->unwind_index && gelf_getphdr(elf, i, &segment); i++) {
		if (segment.p_type != PT_GNU_EH_FRAME)
			continue;
		symbols->unwind_base = segment.p_vaddr;
		symbols->unwind_index = elf_getdata_rawchunk(elf, (int64_t)segment.p_offset,
							     segment.p_filesz, ELF_T_BYTE);
	}
	return start_in_index(symbols->unwind_index, symbols->unwind_base, address);
}

/* GCC numbers a function's static variables: "lock.0". */
static void cut_serial_number(char *name)
{
	char *dot = strrchr(name, '.');

	if (dot && dot != name && dot[1 + strspn(dot + 1, "0123456789")] == '\0')
		*dot = '\0';
}

char *record_demangle(const char *symbol)
{
	bool mangled = strncmp(symbol, "_Z", 2) == 0;
	/* After '@' comes a symbol version, and after '.' the compiler's tag for a clone. */
	char *name = allocated(strndup(symbol, strcspn(symbol, mangled ? "@." : "@")));
	int status;
	char *readable = mangled ? __cxa_demangle(name, NULL, NULL, &status) : NULL;

	if (readable) {
		free(name);
		return readable;
	}
	cut_serial_number(name);
	return name;
}
