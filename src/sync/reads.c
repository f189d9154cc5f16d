/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* reads.c - see reads.h. A lock taken twice is listed twice. */
#include "sync/reads.h"

#include "core/process.h"

#define CAPACITY 8

static AQS_THREAD_LOCAL struct {
	const void *locks[CAPACITY];
	uint32_t listed;
	uint32_t unlisted;
} reads;

static const void **find(const void *lock)
{
	for (uint32_t i = reads.listed; i-- > 0;)
		if (reads.locks[i] == lock)
			return &reads.locks[i];
	return NULL;
}

void aqs_reads_add(const void *lock)
{
	uint32_t place = reads.listed;

	if (place == CAPACITY) {
		reads.unlisted++;
		return;
	}
	reads.listed = place + 1;
	/* A signal handler's entry must go above ours. */
	atomic_signal_fence(memory_order_seq_cst);
	reads.locks[place] = lock;
}

void aqs_reads_remove(const void *lock)
{
	const void **entry = find(lock);

	if (entry) {
		*entry = reads.locks[reads.listed - 1];
		/* A signal handler must not overwrite the last entry before it has moved. */
		atomic_signal_fence(memory_order_seq_cst);
		reads.listed--;
	} else if (reads.unlisted) {
		reads.unlisted--;
	}
}

bool aqs_reads_may_hold(const void *lock)
{
	return reads.unlisted || find(lock);
}
