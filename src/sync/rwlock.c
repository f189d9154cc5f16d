/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rwlock.c - see rwlock.h. */
#include "sync/rwlock.h"

#include "core/patience.h"
#include "core/state.h"
#include "sync/bias.h"
#include "sync/reads.h"
#include "sync/word.h"

/*
 * A woken writer may not run for a long time. So where readers may pass it, they may also open the
 * door behind it, until that has cost it this many turns.
 */
#define TURNS_TO_LOSE 2

static bool try_acquire(uint64_t *state, enum aqs_mode mode)
{
	if (mode == AQS_EXCLUSIVE) {
		if (*state & (WRITER | READERS))
			return false;
		*state |= WRITER;
	} else {
		if (aqs_rwlock_is_written(*state) || (*state & WAITING_WRITERS) ||
		    *state >= READERS)
			return false;
		*state += READER;
	}
	return true;
}

static int release_write(uint64_t *state)
{
	*state &= ~WRITER;
	return 0;
}

#define HOOKS .try_acquire = try_acquire, .modes = AQS_SIGNALS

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

/* Relaxed: written only by the writer, and compared only with the caller's own id. */
static uint32_t writer(const struct aqs_rwlock *rwlock)
{
	return atomic_load_explicit(&rwlock->writer, memory_order_relaxed);
}

static void set_writer(struct aqs_rwlock *rwlock, uint32_t tid)
{
	atomic_store_explicit(&rwlock->writer, tid, memory_order_relaxed);
}

static int note_write(struct aqs_rwlock *rwlock)
{
	aqs_count_turn(&rwlock->turns);
	/* Relaxed: a statistic. */
	atomic_store_explicit(&rwlock->run, 0, memory_order_relaxed);
	set_writer(rwlock, aqs_tid());
	return 0;
}

static int acquire(struct aqs_rwlock *rwlock, enum aqs_mode mode,
		   const struct aqs_deadline *deadline, bool in_front)
{
	struct aqs_request request = {.sync = &rwlock->sync,
				      .policy = policy_of(rwlock),
				      .mode = mode,
				      .turns = &rwlock->turns,
				      .deadline = deadline,
				      .in_front = in_front};

	return writer(rwlock) == aqs_tid() ? EDEADLK : aqs_acquire(&request);
}

void aqs_rwlock_init(struct aqs_rwlock *rwlock, uint32_t kind)
{
	*rwlock = (struct aqs_rwlock){.kind = kind};
}

static inline bool count_fast(struct aqs_rwlock *rwlock, uint64_t state)
{
	return caa_likely(!(state & ~(READERS | SLOTTED)) && state < CROWDED) &&
	       caa_likely(aqs_word_take(&rwlock->sync, state, state + READER));
}

static bool has_too_many_readers(struct aqs_rwlock *rwlock)
{
	if (aqs_rwlock_peek(rwlock) < CROWDED)
		return false;
	aqs_bias_revoke(rwlock, policy_of(rwlock));

	uint64_t state = aqs_rwlock_peek(rwlock);

	return state >= (state & SLOTTED ? CROWDED : READERS);
}

static __attribute__((noinline)) int offer_slots(struct aqs_rwlock *rwlock, unsigned run)
{
	aqs_bias_offer(rwlock, policy_of(rwlock), run);
	return 0;
}

static inline int note_read(struct aqs_rwlock *rwlock, const struct aqs_deadline *deadline)
{
	aqs_count_turn(&rwlock->turns);
	if (caa_unlikely(deadline))
		return 0;

	/* Relaxed: a statistic, which a lost update only blurs. */
	unsigned run = atomic_load_explicit(&rwlock->run, memory_order_relaxed) + 1U;

	atomic_store_explicit(&rwlock->run, (uint8_t)run, memory_order_relaxed);
	return caa_likely(run % AQS_BIAS_RUN) ? 0 : offer_slots(rwlock, run);
}

/* A thread that may hold the lock `already` passes the queue. */
static __attribute__((noinline)) int count_slow(struct aqs_rwlock *rwlock,
						const struct aqs_deadline *deadline, bool already)
{
	int error = 0;

	if (has_too_many_readers(rwlock))
		return EAGAIN;
	if (!already || !aqs_try_acquire(&rwlock->sync, policy_of(rwlock), AQS_SHARED))
		error = acquire(rwlock, AQS_SHARED, deadline, already);
	return error ? error : note_read(rwlock, deadline);
}

static inline __attribute__((always_inline)) int read_by_count(struct aqs_rwlock *rwlock,
							       uint64_t state,
							       const struct aqs_deadline *deadline,
							       bool already)
{
	return caa_likely(count_fast(rwlock, state)) ? note_read(rwlock, deadline)
						     : count_slow(rwlock, deadline, already);
}

static __attribute__((noinline)) int read_by_slot_slow(struct aqs_rwlock *rwlock,
						       struct aqs_misstep misstep, bool already)
{
	if (!misstep.slot && aqs_bias_join(rwlock) && aqs_bias_enter(rwlock, &misstep))
		return 0;
	if (misstep.slot)
		aqs_bias_back_out(rwlock, policy_of(rwlock), misstep);
	return read_by_count(rwlock, aqs_rwlock_peek(rwlock), NULL, already);
}

/*
 * Another process cannot see a slot. So only a call that may wait for ever uses one: on a private
 * lock in shared memory it would hang in glibc, where the try and timed calls limp along.
 */
static inline __attribute__((always_inline)) int
take_read(struct aqs_rwlock *rwlock, const struct aqs_deadline *deadline, bool already)
{
	uint64_t state = aqs_rwlock_peek(rwlock);
	struct aqs_misstep misstep;

	if (caa_unlikely(deadline || !(state & SLOTTED)))
		return read_by_count(rwlock, state, deadline, already);
	if (caa_likely(aqs_bias_enter(rwlock, &misstep)))
		return 0;
	return read_by_slot_slow(rwlock, misstep, already);
}

/* A lock is listed for longer than it is held, since a signal handler may take it again. */
static int unlist_if_failed(struct aqs_rwlock *rwlock, int error)
{
	if (error)
		aqs_reads_remove(rwlock);
	return error;
}

static __attribute__((noinline)) int read_fairly(struct aqs_rwlock *rwlock,
						 const struct aqs_deadline *deadline)
{
	bool already = aqs_reads_may_hold(rwlock);

	aqs_reads_add(rwlock);
	return unlist_if_failed(rwlock, take_read(rwlock, deadline, already));
}

int aqs_rwlock_read(struct aqs_rwlock *rwlock, const struct aqs_deadline *deadline)
{
	if (caa_unlikely(aqs_in_fair_mode()))
		return read_fairly(rwlock, deadline);
	return take_read(rwlock, deadline, false);
}

static int try_read(struct aqs_rwlock *rwlock)
{
	if (!count_fast(rwlock, aqs_rwlock_peek(rwlock))) {
		if (has_too_many_readers(rwlock))
			return EAGAIN;
		/* Fair mode counts no waiting writers. */
		if (rwlock->kind == AQS_RWLOCK_PREFER_WRITER && aqs_in_fair_mode() &&
		    aqs_has_waiter(&rwlock->sync, &in_turn, AQS_EXCLUSIVE))
			return EBUSY;
		if (!aqs_try_acquire(&rwlock->sync, policy_of(rwlock), AQS_SHARED))
			return EBUSY;
	}
	aqs_count_turn(&rwlock->turns);
	return 0;
}

int aqs_rwlock_try_read(struct aqs_rwlock *rwlock)
{
	if (caa_likely(!aqs_in_fair_mode()))
		return try_read(rwlock);
	aqs_reads_add(rwlock);
	return unlist_if_failed(rwlock, try_read(rwlock));
}

/* Returns EAGAIN if the wait ended in a claim, and there was a reader in a slot. */
static int wait_to_write(struct aqs_rwlock *rwlock, const struct aqs_policy *policy,
			 const struct aqs_deadline *deadline)
{
	if (aqs_in_fair_mode())
		aqs_bias_revoke(rwlock, policy);
	else if (aqs_bias_claim(rwlock, policy) && aqs_bias_settle(rwlock, policy))
		return 0;

	int error = acquire(rwlock, AQS_EXCLUSIVE, deadline, false);

	return error || aqs_bias_settle(rwlock, policy) ? error : EAGAIN;
}

static __attribute__((noinline)) int write_slow(struct aqs_rwlock *rwlock,
						const struct aqs_deadline *deadline)
{
	const struct aqs_policy *policy = policy_of(rwlock);
	int error;

	for (int lost = 0; policy == &readers_first && lost < TURNS_TO_LOSE; lost++)
		if ((error = wait_to_write(rwlock, policy, deadline)) != EAGAIN)
			return error;
	aqs_bias_object(rwlock);
	while ((error = wait_to_write(rwlock, policy, deadline)) == EAGAIN)
		continue;
	aqs_bias_relent(rwlock);
	return error;
}

int aqs_rwlock_write(struct aqs_rwlock *rwlock, const struct aqs_deadline *deadline)
{
	int error = 0;

	if (caa_unlikely(!aqs_word_take(&rwlock->sync, 0, WRITER)))
		error = write_slow(rwlock, deadline);
	return error ? error : note_write(rwlock);
}

static __attribute__((noinline)) bool try_write_slow(struct aqs_rwlock *rwlock)
{
	const struct aqs_policy *policy = policy_of(rwlock);

	/* It looks before it claims: a try that is bound to fail must be in nobody's way. */
	return !aqs_bias_has_reader(rwlock) &&
	       aqs_try_acquire(&rwlock->sync, policy, AQS_EXCLUSIVE) &&
	       aqs_bias_settle(rwlock, policy);
}

int aqs_rwlock_try_write(struct aqs_rwlock *rwlock)
{
	if (!aqs_word_take(&rwlock->sync, 0, WRITER) && !try_write_slow(rwlock))
		return EBUSY;
	return note_write(rwlock);
}

static __attribute__((noinline)) int give_read_slow(struct aqs_rwlock *rwlock)
{
	aqs_bias_leave_slow(rwlock, policy_of(rwlock));
	return 0;
}

/* Like glibc, it reports no error for a lock that nobody holds. */
static inline __attribute__((always_inline)) int give_read(struct aqs_rwlock *rwlock)
{
	uint64_t state = aqs_rwlock_peek(rwlock);

	if (caa_likely((state & SLOTTED) && aqs_bias_leave(rwlock)))
		return 0;
	if (caa_likely(state >= READER && !(state & ~(READERS | SLOTTED))) &&
	    caa_likely(aqs_word_give(&rwlock->sync, state, state - READER)))
		return 0;
	return give_read_slow(rwlock);
}

static __attribute__((noinline)) int give_read_fairly(struct aqs_rwlock *rwlock)
{
	give_read(rwlock);
	aqs_reads_remove(rwlock);
	return 0;
}

int aqs_rwlock_unlock(struct aqs_rwlock *rwlock)
{
	if (caa_likely(!writer(rwlock)))
		return caa_unlikely(aqs_in_fair_mode()) ? give_read_fairly(rwlock)
							: give_read(rwlock);
	set_writer(rwlock, 0);
	if (aqs_word_give(&rwlock->sync, WRITER, 0))
		return 0;
	return aqs_release(&rwlock->sync, policy_of(rwlock), release_write);
}
