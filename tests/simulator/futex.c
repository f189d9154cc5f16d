/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * futex.c - the futex system call. Sleepers are kept by a hash of the word, oldest first.
 *
 * A bucket is one cache line, which a wait writes, and a wake reads and then writes if anybody is
 * there. That is kinder than the kernel's lock, which is held over several transfers.
 */
#include <errno.h>
#include <linux/futex.h>

#include "hooks.h"
#include "machine.h"

#define BUCKET_BITS 10

static struct sleeper {
	struct thread *thread;
	const uint32_t *word; /* NULL once it is out of its bucket */
	uint32_t bits;
	struct sleeper *next;
} sleepers[MAX_THREADS];

static struct bucket {
	_Alignas(64) struct sleeper *first;
} buckets[1 << BUCKET_BITS];

static struct bucket *bucket_of(const uint32_t *word)
{
	return &buckets[(uintptr_t)word * UINT64_C(0x9e3779b97f4a7c15) >> (64 - BUCKET_BITS)];
}

static struct sleeper **link_to(const uint32_t *word, const struct sleeper *sleeper)
{
	struct sleeper **link = &bucket_of(word)->first;

	while (*link != sleeper)
		link = &(*link)->next;
	return link;
}

static void join(struct sleeper *sleeper, const uint32_t *word)
{
	sleeper->word = word;
	sleeper->next = NULL;
	*link_to(word, NULL) = sleeper;
}

static void leave(struct sleeper *sleeper)
{
	*link_to(sleeper->word, sleeper) = sleeper->next;
	sleeper->word = NULL;
}

static long sleep_on(const uint32_t *word, uint32_t expected, picos deadline, uint32_t bits)
{
	struct sleeper *sleeper = &sleepers[self->id];

	memory_access(bucket_of(word), 1, ACCESS_WRITE | ACCESS_ATOMIC);
	memory_access(word, sizeof(*word), ACCESS_READ);
	catch_up();
	if (*word != expected)
		return -EAGAIN;
	*sleeper = (struct sleeper){.thread = self, .bits = bits};
	join(sleeper, word);
	fall_asleep(deadline);
	if (!sleeper->word)
		return 0;
	leave(sleeper);
	return -ETIMEDOUT;
}

static struct sleeper *oldest(const uint32_t *word, uint32_t bits)
{
	struct sleeper *sleeper = bucket_of(word)->first;

	while (sleeper && (sleeper->word != word || !(sleeper->bits & bits)))
		sleeper = sleeper->next;
	return sleeper;
}

/* Wakes up to `count`, and moves up to `moves` more to `other`. */
static long release(const uint32_t *word, uint32_t bits, uint32_t count, uint32_t moves,
		    const uint32_t *other)
{
	struct thread *chosen[MAX_THREADS];
	struct sleeper *sleeper;
	uint32_t woken = 0, moved = 0;

	while (woken < count && (sleeper = oldest(word, bits))) {
		leave(sleeper);
		/* One whose deadline has just come is on its way already. */
		chosen[woken++] = sleeper->thread->asleep ? sleeper->thread : NULL;
		if (sleeper->thread->asleep)
			forget_deadline(sleeper->thread);
	}
	for (; moved < moves && (sleeper = oldest(word, bits)); moved++) {
		leave(sleeper);
		join(sleeper, other);
	}
	for (uint32_t i = 0; i < woken; i++) {
		catch_up();
		if (chosen[i])
			self->now += wake(chosen[i]);
	}
	return woken + moved;
}

static void enter_bucket(const uint32_t *word)
{
	struct bucket *bucket = bucket_of(word);

	memory_access(bucket, 1, ACCESS_READ);
	if (bucket->first)
		memory_access(bucket, 1, ACCESS_WRITE | ACCESS_ATOMIC);
	catch_up();
}

long simulate_futex(uint32_t *word, int operation, uint32_t value, long extra, uint32_t *other,
		    uint32_t last)
{
	const struct timespec *time = (const struct timespec *)extra;
	int command = operation & FUTEX_CMD_MASK;

	if (command == FUTEX_WAIT)
		return sleep_on(word, value, time ? self->now + from_timespec(time) : NEVER, ~0U);
	if (command == FUTEX_WAIT_BITSET)
		return sleep_on(word, value, time ? from_timespec(time) : NEVER, last);
	enter_bucket(word);
	if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET)
		return release(word, command == FUTEX_WAKE ? ~0U : last, value, 0, NULL);
	if (command != FUTEX_REQUEUE && command != FUTEX_CMP_REQUEUE)
		fail("futex operation %d is not simulated", command);
	if (command == FUTEX_CMP_REQUEUE && *word != last)
		return -EAGAIN;
	return release(word, ~0U, value, (uint32_t)extra, other);
}
