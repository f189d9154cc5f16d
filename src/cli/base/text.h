/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * text.h - building strings, and making other people's strings safe to show.
 *
 * Every function that returns a string returns a new one, for the caller to free.
 */
#ifndef CLI_TEXT_H
#define CLI_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

char *text_format(const char *pattern, ...) PRINTF_LIKE(1, 2);
char *text_format_va(const char *pattern, va_list arguments) PRINTF_LIKE(1, 0);

/* Appends to *text, which may be NULL to begin with. */
void text_append(char **text, const char *pattern, ...) PRINTF_LIKE(2, 3);

/* Appends `word` as a shell would need it typed, after a space unless it is the first. */
void text_append_word(char **text, const char *word);

/* `text` with each byte that is not UTF-8 replaced by U+FFFD, as JSON requires. */
char *text_utf8(const char *text);

/* The same, with control characters replaced too, so that it cannot steer a terminal. */
char *text_printable(const char *text);

/* The number of characters in valid UTF-8. */
size_t text_width(const char *text);

bool text_starts_with(const char *text, const char *prefix);

#endif
