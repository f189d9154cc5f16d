/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * binary.h - the programs and libraries that records refer to, each opened once.
 */
#ifndef AQS_CLI_RECORD_BINARY_H
#define AQS_CLI_RECORD_BINARY_H

#include <elfutils/libdwfl.h>
#include <jansson.h>

#include "stats/format.h"

struct record_binary {
	struct record_binary *next;
	struct stats_module recorded;
	const char *base_name;
	Dwfl *session;
	/* NULL if the file is gone or is not the one that ran. Its bias is 0. */
	Dwfl_Module *module;
	/* The last symbol found. libdw's search is linear, and arrays of locks are common. */
	const char *symbol;
	GElf_Addr symbol_start;
	GElf_Xword symbol_size;
	/* What each address looked up so far turned out to be; see places.c. */
	json_t *calls;
};

struct record_binaries {
	struct record_binary *first;
	json_t *warnings; /* an array that gets a sentence for each file that cannot be used */
};

/* Returns NULL if `module` is NULL or memory runs out. */
struct record_binary *record_binary_get(struct record_binaries *binaries,
					const struct stats_module *module);
void record_binaries_free(struct record_binaries *binaries);

/* The ELF symbol that contains `address`, and how far into it that is; or NULL. */
const char *record_binary_symbol(struct record_binary *binary, uint64_t address, uint64_t *offset);

/* The symbol as its source spelt it, in memory that the caller frees; NULL if memory runs out. */
char *record_demangle(const char *symbol);

#endif
