/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * module.c - says which loaded file an address is in, in terms that outlive the process.
 */
#include "stats/module.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>

#include "stats/system.h"
#include "stats/table.h"

enum {
	/* This much is surely mapped at a module's start. */
	FIRST_PAGE = 4096,
};

bool stats_loaded_at(uintptr_t address, struct stats_loaded *loaded)
{
#ifdef DLFO_EH_SEGMENT_TYPE
	struct dl_find_object found;

	if (_dl_find_object(stats_pointer(address), &found) != 0)
		return false;
	*loaded = (struct stats_loaded){found.dlfo_link_map, found.dlfo_map_start,
					found.dlfo_map_end, found.dlfo_eh_frame};
	return true;
#else
	/* Before glibc 2.35 every way to ask takes the loader's lock, and could deadlock. */
	(void)address;
	(void)loaded;
	return false;
#endif
}

bool stats_is_program(const struct link_map *map)
{
	return map->l_name[0] == '\0';
}

static size_t program_headers(const struct stats_loaded *loaded, const ElfW(Phdr) * *headers)
{
	const ElfW(Ehdr) *elf = loaded->start;

	/* The loader may report each segment of the program as an object of its own. */
	if (stats_is_program(loaded->map)) {
		*headers = stats_pointer(getauxval(AT_PHDR));
		return getauxval(AT_PHNUM);
	}
	if (memcmp(elf->e_ident, ELFMAG, SELFMAG) != 0 ||
	    elf->e_phoff + elf->e_phnum * sizeof(**headers) > FIRST_PAGE)
		return 0;
	*headers = stats_pointer((uintptr_t)elf + elf->e_phoff);
	return elf->e_phnum;
}

static size_t round_up(size_t size, size_t unit)
{
	return (size + unit - 1) & ~(unit - 1);
}

static void find_build_id(const ElfW(Phdr) * segment, struct stats_module_key *key)
{
	const char *notes = stats_pointer(key->load_bias + segment->p_vaddr);
	size_t unit = segment->p_align == 8 ? 8 : 4;
	ElfW(Nhdr) note;

	for (size_t at = 0; at + sizeof(note) <= segment->p_filesz;) {
		memcpy(&note, notes + at, sizeof(note));
		size_t name = at + sizeof(note);
		size_t value = round_up(name + note.n_namesz, unit);

		if (value + note.n_descsz > segment->p_filesz)
			return;
		if (note.n_type == NT_GNU_BUILD_ID && note.n_namesz == sizeof(ELF_NOTE_GNU) &&
		    memcmp(notes + name, ELF_NOTE_GNU, sizeof(ELF_NOTE_GNU)) == 0 &&
		    note.n_descsz <= sizeof(key->build_id)) {
			key->build_id_size = (uint8_t)note.n_descsz;
			memcpy(key->build_id, notes + value, note.n_descsz);
			return;
		}
		at = round_up(value + note.n_descsz, unit);
	}
}

/* Tools that rewrite a file can leave a note segment that describes nothing in memory. */
static bool is_mapped(const ElfW(Phdr) * note, const ElfW(Phdr) * headers, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (headers[i].p_type == PT_LOAD && (headers[i].p_flags & PF_R) &&
		    note->p_vaddr >= headers[i].p_vaddr &&
		    note->p_vaddr + note->p_filesz <= headers[i].p_vaddr + headers[i].p_filesz)
			return true;
	return false;
}

/* `path` is zeroed and has `room` bytes before its last. */
static void find_path(const struct link_map *map, char *path, size_t room)
{
	const char *name = map->l_name;
	size_t used = 0;

	if (stats_is_program(map)) {
		/* With no AT_BASE the loader was run as a command, and it is /proc/self/exe. */
		if (getauxval(AT_BASE) != 0 &&
		    STATS_SYSCALL(readlinkat, AT_FDCWD, "/proc/self/exe", path, room) > 0)
			return;
		name = program_invocation_name;
	}
	if (name[0] != '/' && STATS_SYSCALL(getcwd, path, room) > 0) {
		used = strlen(path);
		path[used++] = '/';
	}
	memcpy(path + used, name, strnlen(name, room - used));
}

static void find_range(const struct stats_loaded *loaded, struct stats_module *module)
{
	const ElfW(Phdr) *headers = NULL;
	size_t count = program_headers(loaded, &headers);

	module->start = (uintptr_t)loaded->start;
	module->end = (uintptr_t)loaded->end;
	for (size_t i = 0; i < count; i++) {
		uint64_t start = module->key.load_bias + headers[i].p_vaddr;

		if (headers[i].p_type == PT_LOAD && start < module->start)
			module->start = start;
		if (headers[i].p_type == PT_LOAD && start + headers[i].p_memsz > module->end)
			module->end = start + headers[i].p_memsz;
	}
}

static void fill_module(void *entry, const void *context)
{
	const struct stats_loaded *loaded = context;
	struct stats_module *module = entry;
	struct stat status = {0};

	find_range(loaded, module);
	find_path(loaded->map, module->path, sizeof(module->path) - 1);
	if (module->key.build_id_size == 0 &&
	    STATS_SYSCALL(newfstatat, AT_FDCWD, module->path, &status, 0) == 0)
		module->modified_ns = stats_timespec_ns(&status.st_mtim);
}

uint32_t stats_module_number(const struct stats_loaded *loaded)
{
	/* After dlclose(), another library can have the same address and the same link map. */
	const struct link_map *map = loaded->map;
	struct stats_module_key key = {
		.load_bias = map->l_addr,
		.name_hash = stats_hash(map->l_name, strlen(map->l_name)),
	};
	const ElfW(Phdr) *headers = NULL;
	size_t count = program_headers(loaded, &headers);

	for (size_t i = 0; i < count && key.build_id_size == 0; i++)
		if (headers[i].p_type == PT_NOTE && is_mapped(&headers[i], headers, count))
			find_build_id(&headers[i], &key);

	struct stats_search search = {
		.table = STATS_MODULES,
		.room = STATS_ALL_ROOM,
		.key = &key,
		.key_size = sizeof(key),
		.fill = fill_module,
		.context = loaded,
	};
	return stats_table_intern(&search);
}

stats_place stats_place_in(uint32_t number, const struct stats_loaded *loaded, uintptr_t address)
{
	uint64_t offset = number != 0 ? address - loaded->map->l_addr : address;

	return (uint64_t)number << STATS_OFFSET_BITS | stats_place_offset(offset);
}

stats_place stats_place_of(uintptr_t address)
{
	struct stats_loaded loaded;
	uint32_t number = stats_loaded_at(address, &loaded) ? stats_module_number(&loaded) : 0;

	return number != 0 ? stats_place_in(number, &loaded, address) : 0;
}
