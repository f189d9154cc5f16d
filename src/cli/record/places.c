/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * places.c - gives names to the addresses in one record.
 */
#include "cli/record/places.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/document.h"
#include "cli/record/source.h"
#include "cli/record/values.h"
#include "cli/record/wrappers.h"

static struct record_binary *binary_at(const struct record_places *places, stats_place place)
{
	return record_binary_get(
		&places->names->binaries,
		record_file_entry(places->file, STATS_MODULES, place >> STATS_OFFSET_BITS));
}

stats_place record_place_of(const struct record_places *places, uint64_t address)
{
	address = stats_place_offset(address); /* which may be signed */
	for (uint64_t number = places->file->sizes[STATS_MODULES]; number-- > 1;) {
		const struct stats_module *module =
			record_file_at(places->file, STATS_MODULES, number);

		if (module->start <= address && address < module->end)
			return number << STATS_OFFSET_BITS |
			       stats_place_offset(address - module->key.load_bias);
	}
	return address;
}

json_t *record_variable_at(const struct record_places *places, stats_place place, bool exact)
{
	struct record_binary *binary = binary_at(places, place);
	uint64_t offset = 0;
	const char *symbol =
		binary ? record_symbol_at(&binary->symbols, stats_place_offset(place), &offset)
		       : NULL;
	char *name = symbol ? record_demangle(symbol) : NULL;
	json_t *text = NULL;

	if (name && (offset == 0 || !exact))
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

/* Its "function" tells functions apart even when they have no names. */
static json_t *make_frame(struct record_binary *binary, uint64_t address,
			  const struct record_source *source)
{
	uint64_t start = binary ? record_function_start(&binary->symbols, address) : address;
	const char *module = binary ? binary->base_name : "";

	return json_pack("{so so sb}", "site", make_site(binary, address, source), "function",
			 source->function ? record_format("%s %s", module, source->function)
					  : record_format("%s %" PRIx64, module, start),
			 "wrapper", source->is_wrapper || record_is_wrapper_library(module));
}

static void append_frames(const struct record_places *places, json_t *stack, stats_place place)
{
	struct record_binary *binary = binary_at(places, place);
	/* A return address may be on the next line; the byte before it is in the call. */
	uint64_t address = stats_place_offset(place - 1);
	json_t *known = binary ? binary->calls : places->stacks;
	char key[sizeof("@ffffffffffffffff")];

	snprintf(key, sizeof(key), "@%" PRIx64, address);
	if (!json_object_get(known, key)) {
		struct record_source sources[RECORD_MAX_NESTING] = {0};
		size_t count = binary ? record_sources_at(binary, address, sources) : 1;
		json_t *frames = json_array();

		for (size_t i = 0; i < count; i++) {
			json_array_append_new(frames, make_frame(binary, address, &sources[i]));
			free(sources[i].function);
		}
		json_object_set_new(known, key, frames);
	}
	json_array_extend(stack, json_object_get(known, key));
}

json_t *record_stack_at(const struct record_places *places, uint32_t number)
{
	const struct stats_stack *entry = record_file_entry(places->file, STATS_STACKS, number);
	char key[sizeof("ffffffff")];

	snprintf(key, sizeof(key), "%" PRIx32, number);
	if (!json_object_get(places->stacks, key)) {
		json_t *stack = json_array();

		for (int i = 0; entry && i < STATS_FRAMES && entry->frames[i] != 0; i++)
			append_frames(places, stack, entry->frames[i]);
		json_object_set_new(places->stacks, key, stack);
	}
	return json_object_get(places->stacks, key);
}

json_t *record_stack_of_calls(const struct record_places *places, struct stats_calls calls)
{
	json_t *stack = json_array();

	for (int i = 0; i < STATS_CALLS && calls.address[i] != 0; i++) {
		stats_place place = record_place_of(places, calls.address[i]);

		if (i == 0 || place >> STATS_OFFSET_BITS != 0)
			append_frames(places, stack, place);
	}
	return stack;
}

const char *record_frame_text(const json_t *frame)
{
	return member_text(json_object_get(frame, "site"), "text");
}

const char *record_frame_function(const json_t *frame)
{
	return member_text(json_object_get(frame, "site"), "function");
}

bool record_frames_share_function(const json_t *one, const json_t *other)
{
	return member_is(one, "function", member_text(other, "function"));
}

static bool is_named_like_a_wrapper(const json_t *frame)
{
	return json_object_get(frame, "wrapper") == json_true();
}

bool record_frame_is_wrapper(const struct record_places *places, const json_t *frame)
{
	return is_named_like_a_wrapper(frame) ||
	       json_object_get(places->names->wrappers, member_text(frame, "function"));
}

void record_frame_wraps(const struct record_places *places, const json_t *frame)
{
	json_object_set_new(places->names->wrappers, member_text(frame, "function"), json_true());
}

size_t record_site_position(const struct record_places *places, const json_t *stack)
{
	size_t position = 0;

	while (position + 1 < json_array_size(stack) &&
	       record_frame_is_wrapper(places, json_array_get(stack, position)))
		position++;
	return position;
}

json_t *record_site_of(const struct record_places *places, const json_t *stack, bool matters)
{
	json_t *site =
		json_object_get(json_array_get(stack, record_site_position(places, stack)), "site");

	if (!site)
		return make_site(NULL, 0, &(struct record_source){0});
	if (matters && !*member_text(site, "file"))
		for (struct record_binary *binary = places->names->binaries.first; binary;
		     binary = binary->next)
			binary->lacks_lines |= member_is(site, "module", binary->recorded.path);
	return json_copy(site);
}

void record_export_stack(const struct record_places *places, json_t *object, const json_t *stack)
{
	json_t *all = places->names->frames;
	json_t *numbers = json_array();
	json_t *frame;
	size_t i;

	json_array_foreach(stack, i, frame) {
		if (!json_object_get(frame, "number")) {
			json_t *exported = json_copy(json_object_get(frame, "site"));

			record_add(frame, "number", json_array_size(all));
			member_set(exported, "wrapper",
				   json_boolean(record_frame_is_wrapper(places, frame)));
			json_array_append_new(all, exported);
		}
		json_array_append(numbers, json_object_get(frame, "number"));
	}
	member_set(object, "frames", numbers);
}
