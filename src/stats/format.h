/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * format.h - the layout of a record file, shared by the library and the reader.
 *
 * A record is a header and seven tables that only grow. The header says where each table is and
 * how much of it is used, so capacities may change between releases. Anything else in this file
 * is fixed for its STATS_VERSION. Entry 0 of every table is unused: a reference to it means "none".
 *
 * The writer may be running or may have been killed at any instruction. It fills an entry before
 * anything refers to it; locks and sites, which nothing need refer to, are blank until their
 * `kind` or `stack` is set.
 */
#ifndef AQS_STATS_FORMAT_H
#define AQS_STATS_FORMAT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define STATS_MAGIC   "AQSSTATS"
#define STATS_VERSION 1

enum {
	STATS_HEADER_SIZE = 4096,
	STATS_STRIPES = 16,
	STATS_FRAMES = 12,
	STATS_BUCKETS = 88,
	STATS_OFFSET_BITS = 48,
};

enum stats_kind {
	STATS_MUTEX = 1,
	STATS_RWLOCK,
	STATS_COND,
	STATS_SEM,
	STATS_BARRIER,
};

enum stats_table_id {
	STATS_LOCKS,
	STATS_COUNTS,
	STATS_HOLDS,
	STATS_WAITS,
	STATS_SITES,
	STATS_STACKS,
	STATS_MODULES,
	STATS_TABLES,
};

/*
 * STATS_COUNTS and STATS_HOLDS run parallel to STATS_LOCKS and leave `used` at 0. STATS_COUNTS is
 * STATS_STRIPES rows of `capacity` 64-bit counters; a lock's acquisitions are the sum of its
 * column. Column 0 counts the acquisitions of locks that found no room.
 */
struct stats_table {
	uint64_t offset;
	uint32_t capacity;
	_Atomic uint32_t used;
};

struct stats_header {
	char magic[8];
	uint32_t version;
	uint32_t command_size;
	uint64_t file_size;
	int32_t pid;
	int32_t parent_pid;
	uint64_t started_unix_ns;
	char mode[8];
	_Atomic uint64_t dropped_waits;
	_Atomic uint64_t dropped_sites;
	struct stats_table tables[STATS_TABLES];
	char command[3920]; /* the arguments, each ended by a zero byte */
};

/* A module's number above STATS_OFFSET_BITS, and below them the address within that module. */
typedef uint64_t stats_place;

static inline uint64_t stats_place_offset(stats_place place)
{
	return place & ((UINT64_C(1) << STATS_OFFSET_BITS) - 1);
}

struct stats_lock {
	uint64_t address;
	stats_place place;
	uint32_t first_use;     /* in STATS_STACKS */
	_Atomic uint32_t waits; /* in STATS_WAITS */
	_Atomic uint32_t kind;
	uint32_t partial;
};

/* Durations: how many, their sum and the longest. */
struct stats_times {
	_Atomic uint64_t count;
	_Atomic uint64_t total_ns;
	_Atomic uint64_t max_ns;
};

/* A lock has one of these and, if it is often waited for, further parts that a reader adds. */
struct stats_waits {
	struct stats_times times;
	_Atomic uint64_t parks;
	_Atomic uint64_t transfers;
	_Atomic uint64_t timeouts;
	_Atomic uint64_t sampled_at_ns; /* the writer's own; means nothing to a reader */
	uint64_t part_of;               /* in STATS_WAITS, an earlier entry */
	_Atomic uint64_t histogram[STATS_BUCKETS];
};

/* Every long wait is charged to its site. Short ones are sampled, and the reader scales them. */
struct stats_site {
	uint32_t lock;
	uint32_t stack;
	struct stats_times long_waits;
	struct stats_times samples;
};

/* Return addresses, innermost first; the unused ones are 0. */
struct stats_stack {
	stats_place frames[STATS_FRAMES];
};

struct stats_module_key {
	uint64_t load_bias;
	uint64_t name_hash;
	uint8_t build_id_size;
	uint8_t build_id[39];
};

struct stats_module {
	struct stats_module_key key;
	uint64_t modified_ns; /* tells a rebuilt file when there is no build ID */
	char path[4032];
};

_Static_assert(sizeof(struct stats_header) == STATS_HEADER_SIZE, "stored layout");
_Static_assert(sizeof(struct stats_lock) == 32, "stored layout");
_Static_assert(sizeof(struct stats_times) == 24, "stored layout");
_Static_assert(sizeof(struct stats_waits) == 768, "stored layout");
_Static_assert(sizeof(struct stats_site) == 56, "stored layout");
_Static_assert(sizeof(struct stats_stack) == 96, "stored layout");
_Static_assert(sizeof(struct stats_module) == 4096, "stored layout");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored layout");

/* A date as it is stored. */
static inline uint64_t stats_timespec_ns(const struct timespec *time)
{
	return (uint64_t)time->tv_sec * 1000000000 + (uint64_t)time->tv_nsec;
}

/* Whether waiting on this kind is a thread with nothing to do, rather than contention. */
static inline bool stats_kind_is_idle(uint32_t kind)
{
	return kind >= STATS_COND;
}

/* The histogram has two buckets to each power of two, and starts at 16 ns. */
static inline uint64_t stats_bucket_start(unsigned bucket)
{
	return bucket == 0 ? 0 : (uint64_t)(2 + (bucket - 1) % 2) << ((bucket - 1) / 2 + 3);
}

static inline unsigned stats_bucket_of(uint64_t ns)
{
	if (ns < stats_bucket_start(1))
		return 0;
	unsigned power = 63 - (unsigned)__builtin_clzll(ns);
	unsigned bucket = 2 * (power - 4) + 1 + (unsigned)((ns >> (power - 1)) & 1);

	return bucket < STATS_BUCKETS ? bucket : STATS_BUCKETS - 1;
}

#endif
