/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * names.h - shortens the names of functions and sites to fit a line.
 */
#ifndef CLI_NAMES_H
#define CLI_NAMES_H

#include <stddef.h>

/*
 * Returns `text`, which is valid UTF-8, in at most `width` columns, for the caller to free. It
 * gives up what says least first: template arguments, parameters, outer scopes, offsets, and then
 * the middle.
 */
char *name_shorten(const char *text, size_t width);

/* How many bytes the first `width` columns of `text` take. */
size_t name_bytes(const char *text, size_t width);

#endif
