/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * memory.h - checks every access against those before it, and undoes a run's writes.
 *
 * Two accesses race if they overlap, one writes, one is not atomic, and neither
 * happens before the other. Freeing counts as a plain write.
 */
#ifndef MODEL_MEMORY_H
#define MODEL_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "hooks.h"

/* What is known of eight aligned bytes. */
struct word {
	uintptr_t address;
	uint64_t original;
	uint64_t history; /* as a thread's: of the atomic writes so far */
	struct access *accesses;
	struct atomic *atomics;
	struct word *next; /* in its bucket */
	const char *freed_as;
	uint8_t freed; /* a bit for each byte */
	bool written;
};

struct word *memory_word(const volatile void *address);

/* Steps through the words that the run has touched, from NULL to NULL. */
struct word *memory_next_word(struct word *word);

/* `what` names the memory in a report. */
void memory_free(const void *address, size_t size, const char *what);
void memory_reuse(const void *address, size_t size);

/* This thread's frames below `top` are gone. */
void memory_pop_frames(uintptr_t top);

/* Zeroed bookkeeping, which lasts until the reset. */
void *memory_scratch(size_t size);

void memory_reset(void);

#endif
