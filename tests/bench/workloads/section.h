/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * section.h - the critical section of the lock workloads.
 *
 * An empty section counts itself in one shared cache line; any other works, then writes four.
 * The count is read first and written last, so two holders at once lose an update.
 */
#ifndef BENCH_SECTION_H
#define BENCH_SECTION_H

#include "../bench.h"

#define SECTION_LINES 4

struct section {
	struct {
		_Alignas(64) uint64_t count;
		uint64_t value;
	} line[SECTION_LINES];
} APART;

static inline void section_write(struct section *section)
{
	uint64_t count = section->line[0].count + 1;

	if (settings.inside) {
		section->line[0].value = do_steps(section->line[0].value, settings.inside);
		for (unsigned i = 1; i < SECTION_LINES; i++)
			section->line[i].count = count;
	}
	section->line[0].count = count;
}

/* A writer that runs beside this reader shows as lines that disagree. */
static inline void section_read(const struct section *section, struct worker *self)
{
	uint64_t count = section->line[0].count;

	if (!settings.inside)
		return;
	self->value = do_steps(self->value, settings.inside);
	__asm__ volatile("" ::: "memory");
	for (unsigned i = 1; i < SECTION_LINES; i++)
		if (section->line[i].count != count)
			fail("wrong result: a reader saw a write in progress");
}

static inline uint64_t section_count(const struct section *section)
{
	return section->line[0].count;
}

#endif
