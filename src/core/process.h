/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * process.h - who we are: this process, as against the one it was forked from,
 * and this thread.
 *
 * A forked child inherits queues full of ghosts: nodes of threads that it does
 * not have. It also inherits a thread whose id has changed. One word, the
 * identity, tells it so. The kernel zeroes the word in every child, whichever
 * call made it, and the first thread to need it makes a new one:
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

#pragma GCC visibility push(hidden)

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
	uint64_t identity; /* of the process in which `tid` was read */
	uint32_t tid;
	uint32_t last_node; /* the pool node to try first */
	uint32_t turns;     /* acquisitions, for the waiting policy */
	uint64_t parks;     /* times asleep in the kernel */
	uint64_t transfers; /* times moved from a condition to its mutex */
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

static inline bool aqs_tid_is_cached(void)
{
	return aqs_self.identity ==
	       atomic_load_explicit(&aqs_wiped_page.identity, memory_order_relaxed);
}

__attribute__((cold)) void aqs_cache_tid(void);

static inline uint32_t aqs_tid(void)
{
	if (caa_unlikely(!aqs_tid_is_cached()))
		aqs_cache_tid();
	return aqs_self.tid;
}

#pragma GCC visibility pop

#endif
