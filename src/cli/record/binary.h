/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * binary.h - the programs and libraries that records refer to, each opened once.
 */
#ifndef AQS_CLI_RECORD_BINARY_H
#define AQS_CLI_RECORD_BINARY_H

#include <elfutils/libdwfl.h>
#include <jansson.h>

#include "cli/record/symbols.h"
#include "stats/format.h"

/* The functions of the compilation units that were looked into; see source.c. */
struct record_functions {
	struct record_function *at;
	size_t count;
	json_t *units;
};

struct record_binary {
	struct record_binary *next;
	struct stats_module recorded;
	const char *base_name;
	Dwfl *session;
	/* NULL if the file is gone or is not the one that ran. Its bias is 0. */
	Dwfl_Module *module;
	/* Both are read when first needed, since libdw's own searches are linear. */
	struct record_symbols symbols;
	struct record_functions functions;
	/* What each address looked up so far turned out to be; see places.c. */
	json_t *calls;
	bool lacks_lines; /* at a site that matters */
};

struct record_binaries {
	struct record_binary *first;
	json_t *warnings; /* an array that gets a sentence for each file that cannot be used */
};

/* Returns NULL if `module` is NULL or memory runs out. */
struct record_binary *record_binary_get(struct record_binaries *binaries,
					const struct stats_module *module);
void record_binaries_free(struct record_binaries *binaries);

#endif
