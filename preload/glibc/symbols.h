/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* symbols.h - reads the dynamic symbols of a loaded object, as its file has them. */
#ifndef AQS_PRELOAD_SYMBOLS_H
#define AQS_PRELOAD_SYMBOLS_H

#include <link.h>
#include <stdbool.h>
#include <stddef.h>

#pragma GCC visibility push(hidden)

struct elf_symbols {
	struct link_map *map;
	const Elf64_Sym *table;
	size_t count;
	const char *strings;
	const Elf64_Half *versions;
	const Elf64_Verdef *definitions;
	const uint32_t *hash;
};

struct symbol {
	const char *name;
	const char *version;
	bool is_default;
	void *address;
};

/* The object's entry of that tag in its dynamic section, or NULL. */
const Elf64_Dyn *elf_entry(const struct link_map *map, Elf64_Sxword tag);

bool elf_has_soname(const struct link_map *map, const char *soname);

/* False if the object has no versions or no GNU hash table. */
bool elf_read(struct link_map *map, struct elf_symbols *symbols);

/* False unless that index is a versioned function which the object defines. */
bool elf_function(const struct elf_symbols *symbols, size_t index, struct symbol *function);

/* The index of such a function, or 0. A null `version` asks for the default. */
size_t elf_find(const struct elf_symbols *symbols, const char *name, const char *version);

#pragma GCC visibility pop

#endif
