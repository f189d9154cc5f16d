/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * export.h - gives an entry point glibc's names and versions.
 *
 * A program binds to a name and a version together, so each pair that glibc has
 * must be here too: one left out would reach glibc with an object of ours.
 */
#ifndef AQS_PRELOAD_EXPORT_H
#define AQS_PRELOAD_EXPORT_H

#include "glibc/versions.h"

#define ENTRY __attribute__((visibility("default")))

/* The attribute survives link-time optimisation; clang has only the directive. */
#if __has_attribute(symver)
#define SYMVER(function, symbol)                                                                   \
	extern __typeof__(function) function __attribute__((symver(symbol)))
#else
#define SYMVER(function, symbol) __asm__(".symver " #function ", " symbol)
#endif

/* Exports entry_NAME as NAME, in its only version. */
#define EXPORT(name, version) SYMVER(entry_##name, #name "@@" version)

/* The same for a function that had `version` in libpthread, and got another in libc. */
#define EXPORT_MERGED(name, version)                                                               \
	SYMVER(entry_##name, #name "@" version);                                                   \
	EXPORT(name, VERSION_MERGED)

/* Adds __NAME, which old binaries import. */
#define EXPORT_UNDERSCORED(name) SYMVER(entry_##name, "__" #name "@" VERSION_FIRST)

#endif
