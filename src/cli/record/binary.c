/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * binary.c - opens the programs and libraries that records refer to.
 *
 * Names come only from the very file that ran: a wrong name is worse than none.
 */
#include "cli/record/binary.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/memory.h"
#include "cli/record/file.h"
#include "cli/record/values.h"

static const Dwfl_Callbacks callbacks = {
	.find_elf = dwfl_build_id_find_elf,
	.find_debuginfo = dwfl_standard_find_debuginfo,
	.section_address = dwfl_offline_section_address,
};

static bool is_the_file_that_ran(Dwfl_Module *module, const struct stats_module *recorded,
				 const struct stat *status)
{
	const struct stats_module_key *key = &recorded->key;
	const unsigned char *id;
	GElf_Addr address;

	if (key->build_id_size == 0)
		return stats_timespec_ns(&status->st_mtim) == recorded->modified_ns;
	return key->build_id_size <= sizeof(key->build_id) &&
	       dwfl_module_build_id(module, &id, &address) == key->build_id_size &&
	       memcmp(id, key->build_id, key->build_id_size) == 0;
}

/* Returns NULL, or why the file gives no names. */
static const char *load(struct record_binary *binary)
{
	const char *path = binary->recorded.path;
	struct stat status;
	int fd = record_open_regular(path);
	if (fd < 0)
		return strerror(errno);

	Dwfl_Module *module = NULL;
	binary->session = dwfl_begin(&callbacks);
	if (binary->session && fstat(fd, &status) == 0)
		module = dwfl_report_elf(binary->session, binary->base_name, path, fd, 0, true);
	if (!module) {
		close(fd);
		return "it is not a readable ELF file";
	}
	dwfl_report_end(binary->session, NULL, NULL);
	if (!is_the_file_that_ran(module, &binary->recorded, &status))
		return "it has changed since the run";
	binary->module = binary->symbols.module = module;
	return NULL;
}

static bool same_file(const struct stats_module *a, const struct stats_module *b)
{
	return a->modified_ns == b->modified_ns && a->key.build_id_size == b->key.build_id_size &&
	       memcmp(a->key.build_id, b->key.build_id, sizeof(a->key.build_id)) == 0 &&
	       strncmp(a->path, b->path, sizeof(a->path) - 1) == 0;
}

struct record_binary *record_binary_get(struct record_binaries *binaries,
					const struct stats_module *module)
{
	struct record_binary *binary;

	if (!module)
		return NULL;
	for (binary = binaries->first; binary; binary = binary->next)
		if (same_file(&binary->recorded, module))
			return binary;

	binary = allocated(calloc(1, sizeof(*binary)));
	binary->next = binaries->first;
	binaries->first = binary;
	binary->recorded = *module;
	binary->recorded.path[sizeof(module->path) - 1] = '\0';
	binary->base_name = basename(binary->recorded.path);
	binary->calls = json_object();
	binary->functions.units = json_object();

	const char *problem = load(binary);
	if (problem)
		json_array_append_new(binaries->warnings,
				      record_format("No names are shown for %s: %s.",
						    binary->recorded.path, problem));
	return binary;
}

void record_binaries_free(struct record_binaries *binaries)
{
	while (binaries->first) {
		struct record_binary *binary = binaries->first;

		binaries->first = binary->next;
		json_decref(binary->calls);
		json_decref(binary->functions.units);
		free(binary->functions.at);
		free(binary->symbols.at);
		dwfl_end(binary->session);
		free(binary);
	}
}
