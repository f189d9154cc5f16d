/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * span.c - see span.h.
 */
#include "cli/record/span.h"

#include "cli/record/values.h"

static uint64_t later(uint64_t one, uint64_t other)
{
	return one > other ? one : other;
}

static void add_living(struct record_span *span, uint64_t started_ns)
{
	span->living_threads++;
	span->thread_ns += record_gain(span->until_ns, started_ns);
}

struct record_span record_span_of(const struct record_file *file)
{
	const struct stats_header *header = &file->header;
	const struct stats_thread *threads = file->tables[STATS_THREADS];
	uint64_t ended = header->ended_ns != 0 ? header->ended_ns : file->seen_ending_ns;
	struct record_span span = {
		.from_ns = later(header->started_ns, file->before.until_ns),
		.until_ns = file->running ? file->read_ns : ended,
		.exact = file->running || ended != 0,
		.threads = record_gain(header->threads, file->before.threads),
		.thread_ns = header->ended_thread_ns,
	};
	bool has_main = false;

	span.until_ns = later(span.until_ns, span.from_ns);
	for (uint32_t i = 1; i < file->sizes[STATS_THREADS]; i++)
		span.until_ns =
			later(span.until_ns, later(threads[i].active_ns, threads[i].wait.since_ns));
	for (uint32_t i = 1; i < file->sizes[STATS_THREADS]; i++) {
		has_main |= threads[i].tid == (uint32_t)header->pid;
		if (threads[i].state == STATS_THREAD_RUNNING)
			add_living(&span, threads[i].started_ns);
	}
	/* In a record that another thread opened, it is listed only once it has used a lock. */
	if (!has_main && header->threads > 0 && header->unlisted_threads == 0) {
		span.threads++;
		add_living(&span, header->started_ns);
	}
	span.thread_ns = record_gain(span.thread_ns, file->before.thread_ns);
	return span;
}
