/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * format.h - the layout of a record file, shared by the library and the reader.
 *
 * A record is a header and nine tables that only grow. The header says where each table is and
 * how much of it is used, so capacities may change between releases. Anything else in this file
 * is fixed for its STATS_VERSION. Entry 0 of every table is unused: a reference to it means "none".
 *
 * The writer may be running or may have been killed at any instruction. It fills an entry before
 * anything refers to it; locks and sites, which nothing need refer to, are blank until their
 * `kind` or `stack` is set.
 *
 * Times are on CLOCK_MONOTONIC. An entry of version 1 is the start of the same entry here.
 */
#ifndef AQS_STATS_FORMAT_H
#define AQS_STATS_FORMAT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define STATS_MAGIC   "AQSSTATS"
#define STATS_VERSION 2

enum {
	STATS_HEADER_SIZE = 4096,
	STATS_STRIPES = 32,
	STATS_FRAMES = 64,
	STATS_CALLS = 2,
	STATS_MAX_HELD = 29,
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
	STATS_HOLDERS,
	STATS_THREADS,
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
	uint64_t started_ns;
	_Atomic uint64_t ended_ns;        /* 0 unless the process has called exit() */
	_Atomic uint64_t threads;         /* that have used a lock */
	_Atomic uint64_t ended_thread_ns; /* the lifetimes of those that have ended */
	_Atomic uint64_t unlisted_threads;
	_Atomic uint64_t unrecorded_children;
	char command[3840]; /* the arguments, each ended by a zero byte */
};

/* A module's number above STATS_OFFSET_BITS, and below them the address within that module. */
typedef uint64_t stats_place;

static inline uint64_t stats_place_offset(stats_place place)
{
	return place & ((UINT64_C(1) << STATS_OFFSET_BITS) - 1);
}

enum stats_origin_flag {
	STATS_BY_INIT = 1,  /* else the stack is that of the first use */
	STATS_CROWD = 2,    /* any lock from this origin but the one at the first one's address */
	STATS_SIGNALED = 4, /* a semaphore that has been used as no lock is */
};

/* Locks with the same origin share an entry. */
struct stats_origin {
	stats_place variable; /* 0 on the heap, and for a static lock when room is short */
	uint32_t stack;
	uint16_t kind;
	uint16_t flags;
};

struct stats_lock {
	uint64_t address; /* this and the next two are of the first of the locks */
	stats_place place;
	_Atomic uint32_t first_use; /* in STATS_STACKS */
	_Atomic uint32_t waits;     /* in STATS_WAITS */
	_Atomic uint32_t kind;
	uint32_t partial;
	struct stats_origin origin;
	_Atomic uint64_t instances;
	/* Whether a condition or semaphore serves as a lock: see turns.h. */
	_Atomic uint64_t turns_returned;
	_Atomic uint64_t turns_kept;
	_Atomic uint64_t outside_signals;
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
	uint64_t unused;
	uint64_t part_of; /* in STATS_WAITS, an earlier entry */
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
	char path[4016];
	uint64_t start, end; /* of its addresses */
};

/*
 * The innermost return addresses of a call, which can be had without a stack walk. They are
 * addresses in the process, and the second is 0 or may be wrong if it is in no module.
 */
struct stats_calls {
	uint64_t address[STATS_CALLS];
};

/* The waiting that was done during the holds of one site. */
struct stats_holder {
	uint32_t lock;
	uint32_t released; /* in STATS_STACKS; 0 if a waiter gave up before the release */
	struct stats_calls taken;
	uint64_t shared;
	struct stats_times delays; /* one for each waiter and hold */
};

/* Flags above the address in stats_held.lock. */
#define STATS_HELD_SHARED (UINT64_C(1) << 63)
#define STATS_HELD_TOKEN  (UINT64_C(1) << 62) /* of a semaphore */
#define STATS_HELD_DATED  (UINT64_C(1) << 61) /* `since_ns` is set */
#define STATS_HELD_SAMPLE (UINT64_C(1) << 60)
#define STATS_HELD_OLD    (UINT64_C(1) << 59) /* from before the thread last looked for waiters */

static inline uint64_t stats_held_address(uint64_t lock)
{
	return lock & (STATS_HELD_OLD - 1);
}

struct stats_held {
	_Atomic uint64_t lock; /* 0 in a gap */
	_Atomic uint64_t calls[STATS_CALLS];
	_Atomic uint64_t since_ns;
};

enum stats_wait_flag {
	STATS_WAIT_SHARED = 1,
	STATS_WAIT_TIMED = 2,
};

/* A wait in progress. The rest is void while `address` is 0. */
struct stats_waiting {
	_Atomic uint64_t address;
	_Atomic uint64_t since_ns;
	_Atomic uint64_t charged_ns; /* holders have been charged for it up to this time */
	uint64_t guard;              /* the mutex that a condition's waiter must take again */
	struct stats_calls calls;
	_Atomic uint32_t lock;
	uint32_t stack; /* or 0 */
	uint32_t owner; /* the thread that a mutex named as its holder at the start, or 0 */
	uint32_t flags;
};

enum stats_thread_state {
	STATS_THREAD_NEW,
	STATS_THREAD_RUNNING,
	STATS_THREAD_FREE,
	STATS_THREAD_ENDED_HOLDING,
};

/* The only kind of entry that is reused. */
struct stats_thread {
	struct stats_waiting wait;
	_Atomic uint32_t state;
	uint32_t tid;
	uint64_t started_ns;
	uint64_t active_ns; /* when it last read the clock */
	/* Its low half is how much of `held` is in use. Its high half counts the holds begun. */
	_Atomic uint64_t level;
	struct stats_held held[STATS_MAX_HELD]; /* oldest first */
};

_Static_assert(sizeof(struct stats_header) == STATS_HEADER_SIZE, "stored layout");
_Static_assert(sizeof(struct stats_lock) == 80, "stored layout");
_Static_assert(sizeof(struct stats_times) == 24, "stored layout");
_Static_assert(sizeof(struct stats_waits) == 768, "stored layout");
_Static_assert(sizeof(struct stats_site) == 56, "stored layout");
_Static_assert(sizeof(struct stats_stack) == 512, "stored layout");
_Static_assert(sizeof(struct stats_module) == 4096, "stored layout");
_Static_assert(sizeof(struct stats_holder) == 56, "stored layout");
_Static_assert(sizeof(struct stats_thread) == 1024, "stored layout");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored layout");

/* A date as it is stored. */
static inline uint64_t stats_timespec_ns(const struct timespec *time)
{
	return (uint64_t)time->tv_sec * 1000000000 + (uint64_t)time->tv_nsec;
}

/* Whether every object of this kind is a lock, which is held and released. */
static inline bool stats_kind_is_lock(uint32_t kind)
{
	return kind < STATS_COND;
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
