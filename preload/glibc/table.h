/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * table.h - changes what the loader finds when it looks in libc.
 *
 * The loader reaches an object's symbol table through one pointer in its link
 * map. That pointer is moved to an edited copy. libc's own pages stay as they
 * are, so none has to become writable, and the real functions stay in reach.
 *
 * For start-up alone: open, redirect any number of symbols, publish. A null
 * `version` stands for the default one.
 */
#ifndef AQS_PRELOAD_TABLE_H
#define AQS_PRELOAD_TABLE_H

#include "glibc/symbols.h"

#pragma GCC visibility push(hidden)

/* False unless libc comes after this library, as it does when we are preloaded. */
bool table_open(void);

/* Gives this library's functions in turn. Start with *cursor at 0. */
bool table_next_export(size_t *cursor, struct symbol *export);

/* libc's real function, or NULL if it has none of that name and version. */
void *table_original(const char *name, const char *version);

void table_redirect(const char *name, const char *version, void *to);

/* Returns whether the loader now follows the redirections. If not, nothing has changed. */
bool table_publish(void);

/* Whether the loader has been given another function in place of this one. */
bool table_is_redirected(const char *name, const char *version);

#pragma GCC visibility pop

#endif
