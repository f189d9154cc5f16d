/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * process.h - who we are: this process, as against the one it was forked from,
 * and this thread.
 *
 * A forked child inherits queues full of ghosts: nodes of threads that it does
 * not have. One word, the identity, tells it so. The kernel zeroes the word in
 * every child, whichever call made it, and the first thread to need it makes a
 * new one:
 *
 *   63         42 41        30 29                                   0
 *   |    pid     |   epoch    | floor: pool slots used by ancestors |
 */
#ifndef AQS_CORE_PROCESS_H
#define AQS_CORE_PROCESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <urcu/compiler.h>

#include "core/os.h"

#pragma GCC visibility push(hidden)

#define AQS_HABIT_BITS 3 /* of the hash by which a thread tells objects apart */

#define AQS_FLOOR_BITS 30
#define AQS_EPOCH_BITS 12

/* Initial-exec: any other model may call malloc on a thread's first access. */
#define AQS_THREAD_LOCAL __thread __attribute__((tls_model("initial-exec")))

#ifdef __aarch64__
#define AQS_LARGEST_PAGE 65536
#else
#define AQS_LARGEST_PAGE 4096
#endif

/* Relaxed throughout: the word is its own content, and publishes nothing else. */
extern struct aqs_wiped_page {
	_Alignas(AQS_LARGEST_PAGE) _Atomic uint64_t identity;
} aqs_wiped_page;

extern AQS_THREAD_LOCAL struct aqs_self {
	uint32_t last_node;                  /* the pool node to try first */
	uint32_t turns[1 << AQS_HABIT_BITS]; /* see aqs_own_turns() */
	uint64_t parks;                      /* times asleep in the kernel */
	uint64_t transfers;                  /* times moved from a condition to its mutex */
} aqs_self;

/* Slots ever carved from the node pool, here and in every ancestor. */
extern _Atomic uint32_t aqs_slots_carved;

uint64_t aqs_identity(void);

/* Does in a forked child what the kernel should have. */
void aqs_forget_identity(void);

static inline uint32_t aqs_floor(uint64_t identity)
{
	return (uint32_t)(identity & ((UINT64_C(1) << AQS_FLOOR_BITS) - 1));
}

static inline uint32_t aqs_epoch(uint64_t identity)
{
	return (uint32_t)(identity >> AQS_FLOOR_BITS) & ((1U << AQS_EPOCH_BITS) - 1);
}

/*
 * Two things that glibc knows, read where its own mutex reads them. Neither may
 * be copied: a sandbox's launcher overwrites the id after a raw clone(), and
 * checks the result in a mutex. Until aqs_os_look_up() has found them, the id
 * costs a call and no thread counts as alone. Relaxed: old and new values are
 * both right, and name memory that is already there.
 */
extern _Atomic intptr_t aqs_tid_offset; /* from the thread pointer; 0 if unknown */
extern const char *_Atomic aqs_alone_flag;

/* Gives the id that glibc would store in a mutex, if that needs no call. */
static inline bool aqs_tid_at_hand(uint32_t *tid)
{
	intptr_t offset = atomic_load_explicit(&aqs_tid_offset, memory_order_relaxed);

	if (caa_unlikely(!offset))
		return false;
	*tid = *(const uint32_t *)((const char *)__builtin_thread_pointer() + offset);
	return true;
}

static inline uint32_t aqs_tid(void)
{
	uint32_t tid;

	return aqs_tid_at_hand(&tid) ? tid : aqs_os_tid();
}

/* Whether the process has never had a second thread. */
static inline bool aqs_is_alone(void)
{
	return *atomic_load_explicit(&aqs_alone_flag, memory_order_relaxed);
}

#pragma GCC visibility pop

#endif
