/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* process.c - makes the identity described in process.h. */
#include "core/process.h"

#define PID_SHIFT (AQS_FLOOR_BITS + AQS_EPOCH_BITS)

struct aqs_wiped_page aqs_wiped_page;
_Atomic uint32_t aqs_slots_carved;

AQS_THREAD_LOCAL struct aqs_self aqs_self;

static const char never_alone;

_Atomic intptr_t aqs_tid_offset;
const char *_Atomic aqs_alone_flag = &never_alone;

/* Both outlive fork. Relaxed: a stale false costs a getpid(), and epochs need only differ. */
static _Atomic bool kernel_wipes;
static _Atomic uint32_t last_epoch;

static __attribute__((cold, noinline)) uint64_t identity_slow(uint64_t seen)
{
	uint64_t pid = aqs_os_pid();

	if (seen >> PID_SHIFT == pid || (seen && aqs_os_borrows_memory()))
		return seen;
	if (!atomic_load_explicit(&kernel_wipes, memory_order_relaxed) &&
	    aqs_os_wipe_on_fork(&aqs_wiped_page, sizeof(aqs_wiped_page)))
		atomic_store_explicit(&kernel_wipes, true, memory_order_relaxed);

	/* Slots are carved only under an identity, so the winner's floor predates them all. */
	uint64_t floor = atomic_load_explicit(&aqs_slots_carved, memory_order_relaxed);
	uint64_t epoch = atomic_fetch_add_explicit(&last_epoch, 1, memory_order_relaxed);
	uint64_t made = pid << PID_SHIFT | epoch % (1U << AQS_EPOCH_BITS) << AQS_FLOOR_BITS | floor;

	if (atomic_compare_exchange_strong_explicit(&aqs_wiped_page.identity, &seen, made,
						    memory_order_relaxed, memory_order_relaxed))
		return made;
	return seen;
}

uint64_t aqs_identity(void)
{
	uint64_t seen = atomic_load_explicit(&aqs_wiped_page.identity, memory_order_relaxed);

	if (caa_likely(seen && atomic_load_explicit(&kernel_wipes, memory_order_relaxed)))
		return seen;
	return identity_slow(seen);
}

void aqs_forget_identity(void)
{
	uint64_t seen = atomic_load_explicit(&aqs_wiped_page.identity, memory_order_relaxed);

	/* An earlier child handler may have made this process's identity, and used it. */
	if (seen && seen >> PID_SHIFT != aqs_os_pid())
		atomic_store_explicit(&aqs_wiped_page.identity, 0, memory_order_relaxed);
}
