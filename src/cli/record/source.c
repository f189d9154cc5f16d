/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * source.c - says what source code a call instruction came from, using DWARF where there is any.
 */
#include "cli/record/source.h"

#include <dwarf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/record/wrappers.h"

enum {
	MAX_NESTING = 128,
};

/* The function at an address, and then the functions inlined there, outermost first. */
struct nest {
	Dwarf_Addr address;
	Dwarf_Die unit;
	Dwarf_Die functions[MAX_NESTING];
	size_t count;
};

static bool find_unit(Dwfl_Module *module, uint64_t address, struct nest *nest)
{
	Dwarf_Addr bias = 0;
	Dwarf_Die *unit = dwfl_module_addrdie(module, address, &bias);

	/* That relies on .debug_aranges, which Clang leaves out. */
	if (!unit || dwarf_haspc(unit, address - bias) != 1) {
		unit = NULL;
		do
			unit = dwfl_module_nextcu(module, unit, &bias);
		while (unit && dwarf_haspc(unit, address - bias) != 1);
	}
	if (!unit)
		return false;
	nest->unit = *unit;
	nest->address = address - bias;
	return true;
}

static int take_if_at_address(Dwarf_Die *function, void *context)
{
	struct nest *nest = context;

	if (dwarf_haspc(function, nest->address) != 1)
		return DWARF_CB_OK;
	nest->functions[nest->count++] = *function;
	return DWARF_CB_ABORT;
}

/* dwarf_getscopes() would miss functions that are defined inside a namespace or a class. */
static void find_functions(struct nest *nest)
{
	dwarf_getfuncs(&nest->unit, take_if_at_address, nest, 0);
	if (nest->count == 0)
		return;

	Dwarf_Die scope;
	int status = dwarf_child(&nest->functions[0], &scope);
	while (status == 0 && nest->count < MAX_NESTING) {
		if (dwarf_haspc(&scope, nest->address) != 1) {
			status = dwarf_siblingof(&scope, &scope);
			continue;
		}
		if (dwarf_tag(&scope) == DW_TAG_inlined_subroutine)
			nest->functions[nest->count++] = scope;
		status = dwarf_child(&scope, &scope);
	}
}

static const char *string_of(Dwarf_Die *die, unsigned name)
{
	Dwarf_Attribute attribute;

	return dwarf_formstring(dwarf_attr_integrate(die, name, &attribute));
}

static bool follow(Dwarf_Die *die, unsigned name)
{
	Dwarf_Attribute attribute;

	return dwarf_formref_die(dwarf_attr(die, name, &attribute), die) != NULL;
}

/* GCC gives no mangled name to a function with internal linkage, so spell out its scopes. */
static char *qualified_name(Dwarf_Die function)
{
	const char *own_name = string_of(&function, DW_AT_name);
	char *name = own_name ? strdup(own_name) : NULL;
	Dwarf_Die *scopes = NULL;

	for (int hops = 0; hops < MAX_NESTING; hops++)
		if (!follow(&function, DW_AT_abstract_origin) &&
		    !follow(&function, DW_AT_specification))
			break;

	/* The first scope is the function itself, and the last its compilation unit. */
	int count = dwarf_getscopes_die(&function, &scopes);
	for (int i = 1; i < count - 1 && name; i++) {
		const char *scope = string_of(&scopes[i], DW_AT_name);
		char *inner = name;

		if (!scope)
			continue;
		if (asprintf(&name, "%s::%s", scope, inner) < 0)
			name = NULL;
		free(inner);
	}
	free(scopes);
	return name;
}

static void name_from_symbol(struct record_source *source, const char *symbol)
{
	source->function = record_demangle(symbol);
	source->is_wrapper = source->function && record_is_wrapper(symbol, source->function);
}

/* `symbol` is the function's ELF symbol, or NULL if it was inlined or has none. */
static void name_function(struct record_source *source, Dwarf_Die *function, const char *symbol)
{
	const char *mangled = string_of(function, DW_AT_linkage_name);

	if (!mangled && symbol && strncmp(symbol, "_Z", 2) == 0)
		mangled = symbol;
	if (mangled) {
		name_from_symbol(source, mangled);
	} else {
		source->function = qualified_name(*function);
		source->is_wrapper =
			source->function && record_is_wrapper(source->function, source->function);
	}
}

static void move_to_caller(struct record_source *source, Dwarf_Die *unit, Dwarf_Die *inlined)
{
	Dwarf_Attribute attribute;
	Dwarf_Files *files;
	Dwarf_Word file;
	Dwarf_Word line;

	free(source->function);
	*source = (struct record_source){0};
	if (dwarf_formudata(dwarf_attr(inlined, DW_AT_call_file, &attribute), &file) == 0 &&
	    dwarf_formudata(dwarf_attr(inlined, DW_AT_call_line, &attribute), &line) == 0 &&
	    dwarf_getsrcfiles(unit, &files, NULL) == 0) {
		source->file = dwarf_filesrc(files, file, NULL, NULL);
		source->line = (int)line;
	}
}

struct record_source record_source_at(struct record_binary *binary, uint64_t address)
{
	struct record_source source = {0};
	struct nest nest = {0};
	uint64_t offset;
	const char *symbol = record_binary_symbol(binary, address, &offset);

	if (binary->module && find_unit(binary->module, address, &nest)) {
		Dwarf_Line *line = dwarf_getsrc_die(&nest.unit, nest.address);

		if (line && dwarf_lineno(line, &source.line) == 0)
			source.file = dwarf_linesrc(line, NULL, NULL);
		find_functions(&nest);
	}
	if (nest.count == 0 && symbol)
		name_from_symbol(&source, symbol);
	for (size_t i = nest.count; i-- > 0;) {
		name_function(&source, &nest.functions[i], i == 0 ? symbol : NULL);
		if (!source.is_wrapper || i == 0)
			break;
		move_to_caller(&source, &nest.unit, &nest.functions[i]);
	}
	return source;
}
