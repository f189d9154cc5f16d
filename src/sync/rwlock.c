/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rwlock.c - see rwlock.h. */
#include "sync/rwlock.h"

#include <errno.h>

#include "core/patience.h"
#include "core/state.h"
#include "sync/reads.h"
#include "sync/word.h"

#define WRITER          UINT64_C(1)
#define WAITING_WRITER  (UINT64_C(1) << AQS_POLICY_SHIFT)
#define READER          (UINT64_C(1) << 36)
#define WAITING_WRITERS (READER - WAITING_WRITER)
#define READERS         (~(READER - 1)) /* all set is glibc's limit too */

static unsigned try_acquire(const struct aqs_sync *sync, uint64_t *state, enum aqs_mode mode)
{
	(void)sync;
	if (mode == AQS_EXCLUSIVE) {
		if (*state & (WRITER | READERS))
			return 0;
		*state |= WRITER;
	} else {
		if ((*state & (WRITER | WAITING_WRITERS)) || *state >= READERS)
			return 0;
		*state += READER;
	}
	return 1;
}

static int release_write(uint64_t *state)
{
	*state &= ~WRITER;
	return 0;
}

static int release_read(uint64_t *state)
{
	if (*state < READER)
		return EPERM;
	*state -= READER;
	return 0;
}

#define HOOKS                                                                                      \
	.try_acquire = try_acquire,                                                                \
	.try_release = {[AQS_EXCLUSIVE] = release_write, [AQS_SHARED] = release_read}

static const struct aqs_policy in_turn = {HOOKS, .order = AQS_BY_ARRIVAL};
static const struct aqs_policy readers_first = {HOOKS, .order = AQS_SHARED_FIRST};
static const struct aqs_policy writers_first = {
	HOOKS,
	.order = AQS_EXCLUSIVE_FIRST,
	.waiter_unit = {[AQS_EXCLUSIVE] = WAITING_WRITER},
	.waiter_bits = WAITING_WRITERS,
};

static const struct aqs_policy *policy_of(const struct aqs_rwlock *rwlock)
{
	if (aqs_in_fair_mode())
		return &in_turn;
	return rwlock->kind == AQS_RWLOCK_PREFER_WRITER ? &writers_first : &readers_first;
}

/* Relaxed: it only chooses which write to try. */
static uint64_t peek(const struct aqs_rwlock *rwlock)
{
	return atomic_load_explicit(&rwlock->sync.state, memory_order_relaxed);
}

/* Relaxed: written only by the writer, and compared only with the caller's own id. */
static uint32_t writer(const struct aqs_rwlock *rwlock)
{
	return atomic_load_explicit(&rwlock->sync.host[0], memory_order_relaxed);
}

static void set_writer(struct aqs_rwlock *rwlock, uint32_t tid)
{
	atomic_store_explicit(&rwlock->sync.host[0], tid, memory_order_relaxed);
}

static int note_read(struct aqs_rwlock *rwlock)
{
	aqs_count_turn(&rwlock->turns);
	if (caa_unlikely(aqs_in_fair_mode()))
		aqs_reads_add(rwlock);
	return 0;
}

static int note_write(struct aqs_rwlock *rwlock)
{
	aqs_count_turn(&rwlock->turns);
	set_writer(rwlock, aqs_tid());
	return 0;
}

static int acquire(struct aqs_rwlock *rwlock, enum aqs_mode mode,
		   const struct aqs_deadline *deadline)
{
	struct aqs_request request = {.sync = &rwlock->sync,
				      .policy = policy_of(rwlock),
				      .mode = mode,
				      .turns = &rwlock->turns,
				      .deadline = deadline};

	return writer(rwlock) == aqs_tid() ? EDEADLK : aqs_acquire(&request);
}

void aqs_rwlock_init(struct aqs_rwlock *rwlock, uint32_t kind)
{
	*rwlock = (struct aqs_rwlock){.kind = kind};
}

static bool read_fast(struct aqs_rwlock *rwlock)
{
	uint64_t state = peek(rwlock);

	return !(state & ~READERS) && state != READERS &&
	       aqs_word_take(&rwlock->sync, state, state + READER);
}

static __attribute__((noinline)) int read_slow(struct aqs_rwlock *rwlock,
					       const struct aqs_deadline *deadline)
{
	if (peek(rwlock) >= READERS)
		return EAGAIN;
	if (aqs_in_fair_mode() && aqs_reads_may_hold(rwlock) &&
	    aqs_try_acquire(&rwlock->sync, &in_turn, AQS_SHARED))
		return note_read(rwlock);

	int error = acquire(rwlock, AQS_SHARED, deadline);

	return error ? error : note_read(rwlock);
}

int aqs_rwlock_read(struct aqs_rwlock *rwlock, const struct aqs_deadline *deadline)
{
	return read_fast(rwlock) ? note_read(rwlock) : read_slow(rwlock, deadline);
}

int aqs_rwlock_try_read(struct aqs_rwlock *rwlock)
{
	if (read_fast(rwlock))
		return note_read(rwlock);
	if (peek(rwlock) >= READERS)
		return EAGAIN;
	/* Fair mode counts no waiting writers, but SIGNAL shows one at the head. */
	if (rwlock->kind == AQS_RWLOCK_PREFER_WRITER && aqs_in_fair_mode() &&
	    (aqs_state_decode(&in_turn, peek(rwlock)) & AQS_SIGNAL_EXCLUSIVE))
		return EBUSY;
	if (!aqs_try_acquire(&rwlock->sync, policy_of(rwlock), AQS_SHARED))
		return EBUSY;
	return note_read(rwlock);
}

int aqs_rwlock_write(struct aqs_rwlock *rwlock, const struct aqs_deadline *deadline)
{
	int error = 0;

	if (caa_unlikely(!aqs_word_take(&rwlock->sync, 0, WRITER)))
		error = acquire(rwlock, AQS_EXCLUSIVE, deadline);
	return error ? error : note_write(rwlock);
}

int aqs_rwlock_try_write(struct aqs_rwlock *rwlock)
{
	if (!aqs_word_take(&rwlock->sync, 0, WRITER) &&
	    !aqs_try_acquire(&rwlock->sync, policy_of(rwlock), AQS_EXCLUSIVE))
		return EBUSY;
	return note_write(rwlock);
}

int aqs_rwlock_unlock(struct aqs_rwlock *rwlock)
{
	if (writer(rwlock)) {
		set_writer(rwlock, 0);
		if (aqs_word_give(&rwlock->sync, WRITER, 0))
			return 0;
		return aqs_release(&rwlock->sync, policy_of(rwlock), release_write);
	}
	if (caa_unlikely(aqs_in_fair_mode()))
		aqs_reads_remove(rwlock);

	uint64_t state = peek(rwlock);

	if (state && !(state & ~READERS) && aqs_word_give(&rwlock->sync, state, state - READER))
		return 0;
	/* glibc reports no error for a lock that nobody holds. */
	aqs_release(&rwlock->sync, policy_of(rwlock), release_read);
	return 0;
}
