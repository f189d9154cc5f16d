/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * places.c - gives names to the addresses in one record.
 */
#include "cli/record/places.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/record/source.h"
#include "cli/record/values.h"
#include "cli/record/wrappers.h"

static struct record_binary *binary_at(const struct record_places *places, stats_place place)
{
	return record_binary_get(places->binaries, record_file_entry(places->file, STATS_MODULES,
								     place >> STATS_OFFSET_BITS));
}

json_t *record_variable_at(const struct record_places *places, stats_place place)
{
	struct record_binary *binary = binary_at(places, place);
	uint64_t offset = 0;
	const char *symbol =
		binary ? record_binary_symbol(binary, stats_place_offset(place), &offset) : NULL;
	char *name = symbol ? record_demangle(symbol) : NULL;
	json_t *text = NULL;

	if (name && offset == 0)
		text = record_format("%s", name);
	else if (name)
		text = record_format("%s+0x%" PRIx64, name, offset);
	free(name);
	return text;
}

static json_t *text_or_null(const char *text)
{
	return text ? record_format("%s", text) : json_null();
}

static json_t *site_text(const struct record_binary *binary, uint64_t address,
			 const struct record_source *source)
{
	if (!binary)
		return address != 0 ? record_format("0x%" PRIx64, address) : json_string("unknown");
	if (source->function && source->file)
		return record_format("%s (%s:%d)", source->function, basename(source->file),
				     source->line);
	if (source->function)
		return record_format("%s (%s+0x%" PRIx64 ")", source->function, binary->base_name,
				     address);
	return record_format("%s+0x%" PRIx64, binary->base_name, address);
}

static json_t *make_site(const struct record_binary *binary, uint64_t address,
			 const struct record_source *source)
{
	return json_pack("{so so so so so so}", "text", site_text(binary, address, source),
			 "function", text_or_null(source->function), "file",
			 text_or_null(source->file), "line",
			 source->file ? json_integer(source->line) : json_null(), "module",
			 text_or_null(binary ? binary->recorded.path : NULL), "offset",
			 record_format("0x%" PRIx64, address));
}

/* Returns {"site": ..., "wrapper": ...}, which the binary owns. */
static json_t *call_at(struct record_binary *binary, uint64_t address)
{
	char key[sizeof("ffffffffffffffff")];

	snprintf(key, sizeof(key), "%" PRIx64, address);
	if (!json_object_get(binary->calls, key)) {
		struct record_source source = record_source_at(binary, address);

		json_object_set_new(binary->calls, key,
				    json_pack("{so sb}", "site",
					      make_site(binary, address, &source), "wrapper",
					      source.is_wrapper));
		free(source.function);
	}
	return json_object_get(binary->calls, key);
}

json_t *record_site_of(const struct record_places *places, uint32_t number)
{
	const struct stats_stack *stack = record_file_entry(places->file, STATS_STACKS, number);
	const struct record_source nothing = {0};
	json_t *site = NULL;

	for (int i = 0; stack && i < STATS_FRAMES && stack->frames[i] != 0; i++) {
		struct record_binary *binary = binary_at(places, stack->frames[i]);
		/* A return address may be on the next line; the byte before it is in the call. */
		uint64_t address = stats_place_offset(stack->frames[i] - 1);

		if (!binary)
			return make_site(NULL, address, &nothing);
		/* Such a library is worth naming only if nothing else is. */
		bool in_runtime = record_is_wrapper_library(binary->base_name);
		if (in_runtime && site)
			continue;

		json_t *call = call_at(binary, address);
		site = json_object_get(call, "site");
		if (!in_runtime && !json_is_true(json_object_get(call, "wrapper")))
			break;
	}
	return site ? json_incref(site) : make_site(NULL, 0, &nothing);
}
