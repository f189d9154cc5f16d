/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * strings.c - the string functions that this library calls, for it alone.
 *
 * ThreadSanitizer replaces libc's, and its own crash until it has started, which
 * is after us. These are hidden, so every call in the library binds to them.
 * They read through `volatile`, or the compiler would make each call itself.
 */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PRIVATE __attribute__((used, visibility("hidden")))

/* A builtin's own name cannot be given a visibility, so the assembler gives it. */
PRIVATE size_t own_strnlen(const char *text, size_t most) __asm__("strnlen");
PRIVATE size_t own_strlen(const char *text) __asm__("strlen");
PRIVATE int own_strncmp(const char *one, const char *other, size_t most) __asm__("strncmp");
PRIVATE int own_strcmp(const char *one, const char *other) __asm__("strcmp");
PRIVATE const char *own_strchr(const char *text, int letter) __asm__("strchr");
PRIVATE size_t own_strspn(const char *text, const char *set) __asm__("strspn");
PRIVATE size_t own_strcspn(const char *text, const char *set) __asm__("strcspn");

static unsigned char at(const char *text, size_t index)
{
	return ((const volatile unsigned char *)text)[index];
}

size_t own_strnlen(const char *text, size_t most)
{
	size_t length = 0;

	while (length < most && at(text, length))
		length++;
	return length;
}

size_t own_strlen(const char *text)
{
	return own_strnlen(text, SIZE_MAX);
}

int own_strncmp(const char *one, const char *other, size_t most)
{
	for (size_t i = 0; i < most; i++)
		if (at(one, i) != at(other, i) || !at(one, i))
			return at(one, i) - at(other, i);
	return 0;
}

int own_strcmp(const char *one, const char *other)
{
	return own_strncmp(one, other, SIZE_MAX);
}

const char *own_strchr(const char *text, int letter)
{
	for (; at(text, 0) != (unsigned char)letter; text++)
		if (!at(text, 0))
			return NULL;
	return text;
}

static size_t span(const char *text, const char *set, bool inside)
{
	size_t length = 0;

	while (at(text, length) && (own_strchr(set, text[length]) != NULL) == inside)
		length++;
	return length;
}

size_t own_strspn(const char *text, const char *set)
{
	return span(text, set, true);
}

size_t own_strcspn(const char *text, const char *set)
{
	return span(text, set, false);
}
