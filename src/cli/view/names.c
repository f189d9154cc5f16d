/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * names.c - shortens the names of functions and sites to fit a line.
 */
#include "cli/view/names.h"

#include <string.h>

#include "cli/base/text.h"

static const char ELLIPSIS[] = "...";

static void cut(char *from, const char *to)
{
	memmove(from, to, strlen(to) + 1);
}

static void remove_all(char *text, const char *part)
{
	for (char *at = text; (at = strstr(at, part));)
		cut(at, at + strlen(part));
}

/* The length of an operator's name at `at`, whose brackets are not brackets; else 0. */
static size_t operator_length(const char *at)
{
	if (!text_starts_with(at, "operator"))
		return 0;
	at += strlen("operator");
	return strlen("operator") + (text_starts_with(at, "()") ? 2 : strspn(at, "<>=-"));
}

/* Empties each pair of brackets, but not one after a space: that is a site's file and line. */
static void empty_brackets(char *text, char open, char close)
{
	char *start = NULL;
	int depth = 0;

	for (char *at = text; *at; at++) {
		if (operator_length(at) > 0) {
			at += operator_length(at) - 1;
		} else if (*at == open && (depth > 0 || (at > text && at[-1] != ' '))) {
			start = depth++ == 0 ? at + 1 : start;
		} else if (*at == close && depth > 0 && --depth == 0) {
			cut(start, at);
			at = start;
		}
	}
}

/* Removes the outermost scope of the name that has the most, if it has more than `kept`. */
static bool drop_scope(char *text, size_t kept)
{
	char *deepest = NULL;

	for (char *word = text; *word; word += strspn(word, " ")) {
		char *end = word + strcspn(word, " ");
		size_t scopes = 0;

		for (char *at = word; (at = strstr(at, "::")) && at < end; at += 2)
			scopes++;
		if (scopes > kept) {
			kept = scopes;
			deepest = word;
		}
		word = end;
	}
	if (deepest)
		cut(deepest, strstr(deepest, "::") + 2);
	return deepest;
}

/* Removes the last " (module+0x1234)", which a named function can do without. */
static bool drop_offset(char *text)
{
	char *last = NULL;

	for (char *at = text; (at = strstr(at, " (")); at++) {
		size_t length = strcspn(at, ")");

		if (at[length] && memmem(at, length, "+0x", strlen("+0x")))
			last = at;
	}
	if (last)
		cut(last, strchr(last, ')') + 1);
	return last;
}

size_t name_bytes(const char *text, size_t width)
{
	size_t bytes = 0;

	for (; text[bytes]; bytes++)
		if ((text[bytes] & 0xc0) != 0x80 && width-- == 0)
			break;
	return bytes;
}

static void cut_middle(char *text, size_t width)
{
	size_t kept = width > strlen(ELLIPSIS) ? width - strlen(ELLIPSIS) : 0;
	char *from = text + name_bytes(text, kept - kept / 3);
	char *to = text + name_bytes(text, text_width(text) - kept / 3);

	if ((size_t)(to - from) >= strlen(ELLIPSIS))
		cut(mempcpy(from, ELLIPSIS, strlen(ELLIPSIS)), to);
}

char *name_shorten(const char *text, size_t width)
{
	char *name = text_format("%s", text);

	if (text_width(name) > width) {
		remove_all(name, "(anonymous namespace)::");
		remove_all(name, "[abi:cxx11]");
		empty_brackets(name, '<', '>');
	}
	if (text_width(name) > width) {
		empty_brackets(name, '(', ')');
		remove_all(name, " const");
		if (text_starts_with(name, "void "))
			cut(name, name + strlen("void "));
	}
	while (text_width(name) > width && (drop_scope(name, 1) || drop_offset(name)))
		continue;
	if (text_width(name) > width)
		cut_middle(name, width);
	return name;
}
