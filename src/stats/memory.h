/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * memory.h - where this process's record lies: the mapped file, and the private indexes into it.
 */
#ifndef AQS_STATS_MEMORY_H
#define AQS_STATS_MEMORY_H

#include "core/process.h"
#include "stats/format.h"

#pragma GCC visibility push(hidden)

enum {
	STATS_MAX_LOCKS = 16384,
	STATS_MAX_WAITS = 24576,
	STATS_MAX_SITES = 65536,
	STATS_MAX_STACKS = 32768,
	STATS_MAX_MODULES = 512,
	STATS_MAX_HOLDERS = 65536,
	STATS_MAX_THREADS = 16384,
	/* An index has this many slots to each entry, which keeps its probes short. */
	STATS_INDEX_SPREAD = 4,
	STATS_LOCK_INDEX_BITS = 19,
	STATS_WANTED_BITS = 16,
	STATS_CALL_CACHE_BITS = 14,
	STATS_RULE_CACHE_BITS = 13,
	STATS_PROBES = 32,
};

/* The mapped file. It is sparse: a page takes disk space when its first entry is handed out. */
struct stats_file {
	struct stats_header header;
	struct stats_lock locks[STATS_MAX_LOCKS];
	_Atomic uint64_t counts[STATS_STRIPES * STATS_MAX_LOCKS];
	struct stats_times holds[STATS_MAX_LOCKS];
	struct stats_waits waits[STATS_MAX_WAITS];
	struct stats_site sites[STATS_MAX_SITES];
	struct stats_stack stacks[STATS_MAX_STACKS];
	struct stats_module modules[STATS_MAX_MODULES];
	struct stats_holder holders[STATS_MAX_HOLDERS];
	struct stats_thread threads[STATS_MAX_THREADS];
};

struct stats_private {
	_Atomic uint64_t lock_index[(1 << STATS_LOCK_INDEX_BITS) + STATS_PROBES];
	_Atomic uint64_t call_cache[1 << STATS_CALL_CACHE_BITS];
	_Atomic uint64_t rule_cache[1 << STATS_RULE_CACHE_BITS];
	_Atomic uint8_t wanted[1 << STATS_WANTED_BITS];
	_Atomic uint32_t origin_index[STATS_INDEX_SPREAD * STATS_MAX_LOCKS];
	_Atomic uint32_t holder_index[STATS_INDEX_SPREAD * STATS_MAX_HOLDERS];
	_Atomic uint32_t site_index[STATS_INDEX_SPREAD * STATS_MAX_SITES];
	_Atomic uint32_t stack_index[STATS_INDEX_SPREAD * STATS_MAX_STACKS];
	_Atomic uint32_t module_index[STATS_INDEX_SPREAD * STATS_MAX_MODULES];
	/* Like the counters, a row for each stripe: that stripe's own part of a lock's waits. */
	_Atomic uint16_t wait_parts[STATS_STRIPES * STATS_MAX_LOCKS];
	_Atomic uint32_t state;
	_Atomic uint32_t free_threads;
	atomic_bool disk_full;
	/* Differs from every ancestor's: tells a wait or a hold that began before a fork. */
	_Atomic uint32_t generation;
	int32_t pid;
};

/* One mapping, so that a lock's fast path reaches the index and the counters from one pointer. */
struct stats_memory {
	union {
		struct stats_private own;
		char whole_pages[(sizeof(struct stats_private) / AQS_LARGEST_PAGE + 1) *
				 AQS_LARGEST_PAGE];
	};
	struct stats_file file;
};

/* NULL until stats_configure(); the same ever after. */
extern struct stats_memory *stats_memory;

/*
 * For words that are their own content and order nothing: counters, caches, and what a thread
 * says of itself, where a stale value can only make a figure less exact.
 */
#define STATS_GET(word)        atomic_load_explicit(&(word), memory_order_relaxed)
#define STATS_SET(word, value) atomic_store_explicit(&(word), value, memory_order_relaxed)
#define STATS_SWAP(word, seen, value)                                                              \
	atomic_compare_exchange_strong_explicit(&(word), seen, value, memory_order_relaxed,        \
						memory_order_relaxed)

#pragma GCC visibility pop

#endif
