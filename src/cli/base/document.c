/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * document.c - reading and writing the members of a JSON document.
 */
#include "cli/base/document.h"

#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/base/text.h"

static const char *text_of(const json_t *value)
{
	return json_is_string(value) ? json_string_value(value) : "";
}

const char *member_text(const json_t *object, const char *key)
{
	return text_of(json_object_get(object, key));
}

double member_number(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

bool member_is(const json_t *object, const char *key, const char *text)
{
	return strcmp(member_text(object, key), text) == 0;
}

bool member_has_number(const json_t *object, const char *key)
{
	const json_t *value = json_object_get(object, key);

	return json_is_number(value);
}

void member_set(json_t *object, const char *key, json_t *value)
{
	json_object_set_new(object, key, allocated(value));
}

json_t *document_string(const char *text)
{
	char *valid = text_utf8(text);
	json_t *string = allocated(json_string(valid));

	free(valid);
	return string;
}

json_t *document_command(char *const *argv)
{
	json_t *command = allocated(json_array());

	for (; *argv; argv++)
		json_array_append_new(command, document_string(*argv));
	return command;
}

char *document_command_line(const json_t *command)
{
	char *line = NULL;

	for (size_t i = 0; i < json_array_size(command); i++)
		text_append_word(&line, text_of(json_array_get(command, i)));
	return line ? line : allocated(strdup(""));
}
