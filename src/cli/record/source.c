/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * source.c - says what source code a call instruction came from, using DWARF where there is any.
 */
#include "cli/record/source.h"

#include <dwarf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/base/text.h"
#include "cli/record/wrappers.h"

struct record_function {
	Dwarf_Addr start, end;
	Dwarf_Die die;
};

/* The function at an address, and then the functions inlined there, outermost first. */
struct nest {
	Dwarf_Addr address;
	Dwarf_Die unit;
	Dwarf_Die contents; /* the same, but with -gsplit-dwarf its part in the .dwo file */
	Dwarf_Die functions[RECORD_MAX_NESTING];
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
	nest->unit = nest->contents = *unit;

	Dwarf_Die split;
	uint8_t type;
	if (dwarf_cu_info(unit->cu, NULL, &type, NULL, &split, NULL, NULL, NULL) == 0 &&
	    type == DW_UT_skeleton && split.addr)
		nest->contents = split;
	nest->address = address - bias;
	return true;
}

static int list_function(Dwarf_Die *die, void *context)
{
	struct record_functions *functions = context;
	struct record_function function = {.die = *die};
	Dwarf_Addr base;

	for (ptrdiff_t at = 0;
	     (at = dwarf_ranges(die, at, &base, &function.start, &function.end)) > 0;) {
		if ((functions->count & (functions->count - 1)) == 0)
			functions->at = allocated(reallocarray(
				functions->at, 2 * functions->count + 1, sizeof(function)));
		functions->at[functions->count++] = function;
	}
	return DWARF_CB_OK;
}

/* dwarf_getscopes() would miss functions that are defined inside a namespace or a class. */
static void find_functions(struct record_functions *functions, struct nest *nest)
{
	char key[sizeof("0xffffffffffffffff")];

	snprintf(key, sizeof(key), "%p", nest->unit.addr);
	if (!json_object_get(functions->units, key)) {
		json_object_set_new(functions->units, key, json_true());
		dwarf_getfuncs(&nest->contents, list_function, functions, 0);
	}
	/* Those that the linker threw away are at 0. */
	for (size_t i = functions->count; i-- > 0 && nest->count == 0;)
		if (functions->at[i].start != 0 && functions->at[i].start <= nest->address &&
		    nest->address < functions->at[i].end)
			nest->functions[nest->count++] = functions->at[i].die;
	if (nest->count == 0)
		return;

	Dwarf_Die scope;
	int status = dwarf_child(&nest->functions[0], &scope);
	while (status == 0 && nest->count < RECORD_MAX_NESTING) {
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
	char *name = own_name ? allocated(strdup(own_name)) : NULL;
	Dwarf_Die *scopes = NULL;

	for (int hops = 0; hops < RECORD_MAX_NESTING; hops++)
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
		name = text_format("%s::%s", scope, inner);
		free(inner);
	}
	free(scopes);
	return name;
}

static void name_from_symbol(struct record_source *source, const char *symbol)
{
	source->function = record_demangle(symbol);
	source->is_wrapper = record_is_wrapper(symbol, source->function);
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

static void find_call(struct record_source *source, Dwarf_Die *unit, Dwarf_Die *inlined)
{
	Dwarf_Attribute attribute;
	Dwarf_Files *files;
	Dwarf_Word file;
	Dwarf_Word line;

	if (dwarf_formudata(dwarf_attr(inlined, DW_AT_call_file, &attribute), &file) == 0 &&
	    dwarf_formudata(dwarf_attr(inlined, DW_AT_call_line, &attribute), &line) == 0 &&
	    dwarf_getsrcfiles(unit, &files, NULL) == 0) {
		source->file = dwarf_filesrc(files, file, NULL, NULL);
		source->line = (int)line;
	}
}

size_t record_sources_at(struct record_binary *binary, uint64_t address,
			 struct record_source sources[RECORD_MAX_NESTING])
{
	struct nest nest = {0};
	uint64_t offset;
	const char *symbol = record_symbol_at(&binary->symbols, address, &offset);

	sources[0] = (struct record_source){0};
	/* The runtime is at the root of every stack, and its lines are not worth their loading. */
	if (binary->module && !record_is_runtime(binary->base_name) &&
	    find_unit(binary->module, address, &nest)) {
		Dwarf_Line *line = dwarf_getsrc_die(&nest.unit, nest.address);

		if (line && dwarf_lineno(line, &sources[0].line) == 0)
			sources[0].file = dwarf_linesrc(line, NULL, NULL);
		find_functions(&binary->functions, &nest);
	}
	if (nest.count == 0) {
		if (symbol)
			name_from_symbol(&sources[0], symbol);
		return 1;
	}
	for (size_t i = 0; i < nest.count; i++) {
		Dwarf_Die *function = &nest.functions[nest.count - 1 - i];

		if (i > 0) {
			sources[i] = (struct record_source){0};
			find_call(&sources[i], &nest.unit, function + 1);
		}
		name_function(&sources[i], function, function == nest.functions ? symbol : NULL);
	}
	return nest.count;
}
