/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* table.c - see table.h. */
#include "glibc/table.h"

#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <linux/futex.h>
#include <string.h>

#include "core/kernel.h"

/* How far into a link map to look. The loader's own part alone is several times as long. */
#define MAP_WORDS 32

static struct elf_symbols ours, libc;

static struct copy {
	Elf64_Dyn entry;
	Elf64_Sym table[];
} * copy;

static size_t size_of_copy(void)
{
	return sizeof(*copy) + libc.count * sizeof(Elf64_Sym);
}

bool table_open(void)
{
	struct link_map *map = NULL;
	Dl_info unused;

	if (!dladdr1(&ours, &unused, (void **)&map, RTLD_DL_LINKMAP) || !elf_read(map, &ours))
		return false;
	while (map && !elf_has_soname(map, LIBC_SO))
		map = map->l_next;
	return map && elf_read(map, &libc);
}

bool table_next_export(size_t *cursor, struct symbol *export)
{
	while (++*cursor < ours.count)
		if (elf_function(&ours, *cursor, export))
			return true;
	return false;
}

void *table_original(const char *name, const char *version)
{
	struct symbol function;

	return elf_function(&libc, elf_find(&libc, name, version), &function) ? function.address
									      : NULL;
}

void table_redirect(const char *name, const char *version, void *to)
{
	size_t index = elf_find(&libc, name, version);

	if (index && !copy) {
		copy = aqs_kernel_map(NULL, size_of_copy(),
				      MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE);
		if (copy)
			memcpy(copy->table, libc.table, libc.count * sizeof(Elf64_Sym));
	}
	/* The loader adds libc's base again, and the sum wraps around if it must. */
	if (index && copy)
		copy->table[index].st_value = (Elf64_Addr)to - libc.map->l_addr;
}

bool table_is_redirected(const char *name, const char *version)
{
	size_t index = copy ? elf_find(&libc, name, version) : 0;

	return index && copy->table[index].st_value != libc.table[index].st_value;
}

/* The kernel adds nothing to the word, and reports a fault that would have killed us. */
static bool is_writable(void *word)
{
	return aqs_kernel(SYS_futex, (long)word, FUTEX_WAKE_OP_PRIVATE, 0, 0, (long)word,
			  FUTEX_OP(FUTEX_OP_ADD, 0, FUTEX_OP_CMP_EQ, 0)) >= 0;
}

/*
 * Behind the public fields, a link map has an array of the dynamic section's
 * entries, indexed by tag. It is known by the symbol table's neighbours, since
 * a second copy of this library may have moved that one already.
 */
static const Elf64_Dyn **find_pointer(void)
{
	const Elf64_Dyn **entries = (const Elf64_Dyn **)(libc.map + 1);

	for (int i = 0; i < MAP_WORDS; i++, entries++)
		if (entries[DT_STRTAB] == elf_entry(libc.map, DT_STRTAB) &&
		    entries[DT_STRSZ] == elf_entry(libc.map, DT_STRSZ) && entries[DT_SYMTAB] &&
		    entries[DT_SYMTAB]->d_tag == DT_SYMTAB)
			return &entries[DT_SYMTAB];
	return NULL;
}

static bool loader_follows(void)
{
	struct symbol original;

	for (size_t i = 0; i < libc.count; i++)
		if (copy->table[i].st_value != libc.table[i].st_value &&
		    elf_function(&libc, i, &original) &&
		    dlvsym(RTLD_NEXT, original.name, original.version) == original.address)
			return false;
	return true;
}

static bool move_pointer(const Elf64_Dyn **pointer)
{
	const Elf64_Dyn *before = *pointer;

	copy->entry = *elf_entry(libc.map, DT_SYMTAB);
	copy->entry.d_un.d_ptr += (Elf64_Addr)copy->table - (Elf64_Addr)libc.table;
	/* As well guarded as the original, where that is allowed. */
	aqs_kernel(SYS_mprotect, (long)copy, (long)size_of_copy(), PROT_READ, 0, 0, 0);
	/* Release: pairs with the loader's loads through the pointer, which depend on it. */
	__atomic_store_n(pointer, &copy->entry, __ATOMIC_RELEASE);
	if (loader_follows())
		return true;
	__atomic_store_n(pointer, before, __ATOMIC_RELAXED);
	return false;
}

bool table_publish(void)
{
	const Elf64_Dyn **pointer = copy ? find_pointer() : NULL;

	if (pointer && is_writable((void *)pointer) && move_pointer(pointer))
		return true;
	/* Not unmapped: another thread's lookup may be in it. */
	copy = NULL;
	return false;
}
