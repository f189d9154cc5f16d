/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* symbols.c - see symbols.h. */
#include "glibc/symbols.h"

#include <string.h>

#define VERSION_HIDDEN 0x8000U

/* A GNU hash table: these words, a Bloom filter, the buckets, then a word for each hashed symbol.
 */
enum {
	BUCKET_COUNT,
	FIRST_HASHED,
	FILTER_SIZE,
	HEADER_WORDS = 4,
};

static const uint32_t *buckets(const uint32_t *hash)
{
	return hash + HEADER_WORDS + 2 * (size_t)hash[FILTER_SIZE];
}

/* The hash of a symbol's name, but for bit 0. */
static uint32_t chain_word(const uint32_t *hash, size_t index)
{
	return buckets(hash)[hash[BUCKET_COUNT] + index - hash[FIRST_HASHED]];
}

static bool ends_its_chain(const uint32_t *hash, size_t index)
{
	return chain_word(hash, index) & 1;
}

/* ELF does not record it, but the last chain ends at the last symbol. */
static size_t count_symbols(const uint32_t *hash)
{
	size_t last = 0;

	for (size_t i = 0; i < hash[BUCKET_COUNT]; i++)
		if (buckets(hash)[i] > last)
			last = buckets(hash)[i];
	while (last && !ends_its_chain(hash, last))
		last++;
	return last + 1;
}

const Elf64_Dyn *elf_entry(const struct link_map *map, Elf64_Sxword tag)
{
	for (const Elf64_Dyn *entry = map->l_ld; entry && entry->d_tag != DT_NULL; entry++)
		if (entry->d_tag == tag)
			return entry;
	return NULL;
}

static const void *section(const struct link_map *map, Elf64_Sxword tag)
{
	const Elf64_Dyn *entry = elf_entry(map, tag);

	if (!entry)
		return NULL;

	/* The loader has added the object's base to some of these, and not to others. */
	Elf64_Addr address = entry->d_un.d_ptr;

	/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
	return (const void *)(address < map->l_addr ? map->l_addr + address : address);
}

bool elf_has_soname(const struct link_map *map, const char *soname)
{
	const Elf64_Dyn *entry = elf_entry(map, DT_SONAME);
	const char *strings = section(map, DT_STRTAB);

	return entry && strings && strcmp(strings + entry->d_un.d_val, soname) == 0;
}

bool elf_read(struct link_map *map, struct elf_symbols *symbols)
{
	struct elf_symbols found = {.map = map,
				    .table = section(map, DT_SYMTAB),
				    .strings = section(map, DT_STRTAB),
				    .versions = section(map, DT_VERSYM),
				    .definitions = section(map, DT_VERDEF),
				    .hash = section(map, DT_GNU_HASH)};

	if (!found.table || !found.strings || !found.versions || !found.definitions || !found.hash)
		return false;
	found.count = count_symbols(found.hash);
	*symbols = found;
	return true;
}

static const char *version_name(const struct elf_symbols *symbols, unsigned number)
{
	const Elf64_Verdef *definition = symbols->definitions;

	while (definition->vd_ndx != number) {
		if (!definition->vd_next)
			return NULL;
		definition = (const void *)((const char *)definition + definition->vd_next);
	}

	const Elf64_Verdaux *name = (const void *)((const char *)definition + definition->vd_aux);

	return symbols->strings + name->vda_name;
}

bool elf_function(const struct elf_symbols *symbols, size_t index, struct symbol *function)
{
	const Elf64_Sym *entry = &symbols->table[index];

	if (entry->st_shndx == SHN_UNDEF || ELF64_ST_TYPE(entry->st_info) != STT_FUNC)
		return false;
	*function = (struct symbol){
		.name = symbols->strings + entry->st_name,
		.version = version_name(symbols, symbols->versions[index] & ~VERSION_HIDDEN),
		.is_default = !(symbols->versions[index] & VERSION_HIDDEN),
		/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
		.address = (void *)(symbols->map->l_addr + entry->st_value)};
	return function->version;
}

size_t elf_find(const struct elf_symbols *symbols, const char *name, const char *version)
{
	uint32_t key = 5381;

	for (const char *letter = name; *letter; letter++)
		key = key * 33 + (unsigned char)*letter;

	size_t index = buckets(symbols->hash)[key % symbols->hash[BUCKET_COUNT]];

	for (; index; index = ends_its_chain(symbols->hash, index) ? 0 : index + 1) {
		struct symbol function;

		if ((chain_word(symbols->hash, index) ^ key) <= 1 &&
		    strcmp(symbols->strings + symbols->table[index].st_name, name) == 0 &&
		    elf_function(symbols, index, &function) &&
		    (version ? strcmp(function.version, version) == 0 : function.is_default))
			return index;
	}
	return 0;
}
