/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * text.c - building strings, and making other people's strings safe to show.
 */
#include "cli/base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"

static const char REPLACEMENT[] = "\xef\xbf\xbd";

char *text_format_va(const char *pattern, va_list arguments)
{
	char *text;

	return allocated(vasprintf(&text, pattern, arguments) < 0 ? NULL : text);
}

char *text_format(const char *pattern, ...)
{
	va_list arguments;

	va_start(arguments, pattern);
	char *text = text_format_va(pattern, arguments);
	va_end(arguments);
	return text;
}

void text_append(char **text, const char *pattern, ...)
{
	va_list arguments;

	va_start(arguments, pattern);
	char *tail = text_format_va(pattern, arguments);
	va_end(arguments);

	size_t used = *text ? strlen(*text) : 0;
	size_t added = strlen(tail) + 1;

	*text = allocated(realloc(*text, used + added));
	memcpy(*text + used, tail, added);
	free(tail);
}

void text_append_word(char **text, const char *word)
{
	static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
				    "0123456789_-+=.,/:@%";

	if (*text)
		text_append(text, " ");
	if (*word && !word[strspn(word, plain)]) {
		text_append(text, "%s", word);
		return;
	}
	text_append(text, "'");
	for (const char *quote; (quote = strchr(word, '\'')); word = quote + 1)
		text_append(text, "%.*s'\\''", (int)(quote - word), word);
	text_append(text, "%s'", word);
}

static bool is_continuation(unsigned char byte)
{
	return (byte & 0xc0) == 0x80;
}

/* Returns the length of the character at `bytes`, or 0 if it is not valid UTF-8. */
static size_t decode(const unsigned char *bytes, unsigned *code)
{
	static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};

	*code = bytes[0];
	if (*code < 0x80)
		return 1;
	if (*code < 0xc0 || *code >= 0xf8)
		return 0;

	size_t length = 2 + (size_t)(*code >= 0xe0) + (size_t)(*code >= 0xf0);

	*code &= 0x7fU >> length;
	for (size_t i = 1; i < length; i++) {
		if (!is_continuation(bytes[i]))
			return 0;
		*code = *code << 6 | (bytes[i] & 0x3fU);
	}
	bool surrogate = *code >= 0xd800 && *code <= 0xdfff;

	return *code < smallest[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

static bool is_control(unsigned code)
{
	return code < 0x20 || (code >= 0x7f && code < 0xa0);
}

static char *clean(const char *text, bool keep_controls)
{
	char *result = allocated(malloc(strlen(text) * strlen(REPLACEMENT) + 1));
	char *end = result;

	while (*text) {
		unsigned code;
		size_t length = decode((const unsigned char *)text, &code);

		if (length && (keep_controls || !is_control(code)))
			end = mempcpy(end, text, length);
		else
			end = stpcpy(end, *text == '\n' || *text == '\t' ? " " : REPLACEMENT);
		text += length ? length : 1;
	}
	*end = '\0';
	return result;
}

char *text_utf8(const char *text)
{
	return clean(text, true);
}

char *text_printable(const char *text)
{
	return clean(text, false);
}

size_t text_width(const char *text)
{
	size_t width = 0;

	for (; *text; text++)
		width += !is_continuation((unsigned char)*text);
	return width;
}

bool text_starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}
