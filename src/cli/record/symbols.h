/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * symbols.h - says which variable or function of a binary an address is in.
 */
#ifndef AQS_CLI_RECORD_SYMBOLS_H
#define AQS_CLI_RECORD_SYMBOLS_H

#include <elfutils/libdwfl.h>

/* It starts with only `module` set, which may be NULL. Its owner frees `at`. */
struct record_symbols {
	Dwfl_Module *module;
	struct record_symbol *at;
	size_t count;
	Elf_Data *unwind_index;
	uint64_t unwind_base;
};

/* The ELF symbol that contains `address`, and how far into it that is; or NULL. */
const char *record_symbol_at(struct record_symbols *symbols, uint64_t address, uint64_t *offset);

/* By the unwind tables, which a stripped binary has too. Without them, `address` itself. */
uint64_t record_function_start(struct record_symbols *symbols, uint64_t address);

/* The symbol as its source spelt it, in memory that the caller frees. */
char *record_demangle(const char *symbol);

#endif
