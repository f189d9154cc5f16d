/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sync.h - the synchronizer: a state word, a queue of blocked threads, and a
 * policy that says what the state means. See docs/design.md for the whole.
 *
 * All-zero is a valid synchronizer, and an idle one owns nothing. Its queue is
 * found by its address (queue.h), so it holds no reference to anything.
 *
 *   63          14 13    6 5  4    3        2        1       0
 *   |   policy    | epoch |    | WANTED | SIGNAL | SIGNAL | policy |
 *                                         shared   exclusive
 *
 * SIGNAL     A thread may be asleep in this mode. Anyone may set it; a needless
 *            one costs a look at the queue. A release that makes room in the mode
 *            clears it and wakes someone, whose duty it is to set it again if
 *            others are queued. In fair mode it stays until the last one acquires.
 * WANTED     A waiter keeps losing, and asks newcomers to let it go first.
 *            Only advice: the next acquire clears it, whoever's that is.
 * epoch      Whose threads the policy's waiter_bits speak of. Zero when there are
 *            none. A forked child drops its parent's. It repeats after 256
 *            generations, which matters only to an object that had waiters in
 *            the first and that none in between has used.
 */
#ifndef AQS_CORE_SYNC_H
#define AQS_CORE_SYNC_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "core/demand.h"
#include "core/os.h"

#pragma GCC visibility push(hidden)

#define AQS_SIGNAL_EXCLUSIVE (UINT64_C(1) << 1)
#define AQS_SIGNAL_SHARED    (UINT64_C(1) << 2)
#define AQS_SIGNALS          (AQS_SIGNAL_EXCLUSIVE | AQS_SIGNAL_SHARED)
#define AQS_WANTED           (UINT64_C(1) << 3)
#define AQS_EPOCH_SHIFT      6
#define AQS_POLICY_SHIFT     14
#define AQS_EPOCH            ((UINT64_C(1) << AQS_POLICY_SHIFT) - (UINT64_C(1) << AQS_EPOCH_SHIFT))

struct aqs_sync {
	_Atomic uint64_t state;
};

enum aqs_mode {
	AQS_EXCLUSIVE,
	AQS_SHARED,
};

enum aqs_order {
	AQS_BY_ARRIVAL,
	AQS_SHARED_FIRST,
	AQS_EXCLUSIVE_FIRST,
};

/*
 * Computes a new state in place. Returns 0, or an errno value and changes
 * nothing. Like try_acquire, it sees a private copy and may be run many times:
 * the core does the compare-and-swap.
 */
typedef int aqs_transition(uint64_t *state);

struct aqs_policy {
	/*
	 * Acquires in a private copy of the state, or returns false. A releaser runs it
	 * too, to learn who is worth waking, and by then the object may be gone.
	 */
	bool (*try_acquire)(uint64_t *state, enum aqs_mode mode);
	/* Added to the state, by mode, from a thread's first queueing until its wait ends. */
	uint64_t waiter_unit[2];
	/* The bits that describe waiting threads, and would hold up a forked child. */
	uint64_t waiter_bits;
	/*
	 * For a policy whose releases come from any thread, and each admit one: where
	 * it counts its shared waiters. SIGNAL then stays set for as long as there are
	 * any, so that no release depends on the thread that another one woke.
	 */
	uint64_t counted_bits;
	enum aqs_order order;
	/* The SIGNAL bits of the modes that it has. */
	uint8_t modes;
	/* For libaqs; see demand.h. Its try_acquire says only that there may be room. */
	bool by_demand;
	bool barging;
};

struct aqs_claim {
	struct aqs_demand demand;
	int verdict; /* the hook's, at the last try */
};

/* One attempt to acquire, described by the caller. */
struct aqs_request {
	struct aqs_sync *sync;
	const struct aqs_policy *policy;
	enum aqs_mode mode;
	struct aqs_claim *claim;             /* if the policy is by_demand */
	const _Atomic uint32_t *turns;       /* see aqs_count_turn(); NULL: waiters do not poll */
	const struct aqs_deadline *deadline; /* valid, or NULL */
	bool interruptible;                  /* a signal handler ends the wait with EINTR */
	bool cancellable;                    /* the wait is a cancellation point */
	bool together;                       /* all waiters are woken at once, so sleep at a gate */
	bool in_front;                       /* this thread may be in the queue already */
};

/* Strict FIFO for every synchronizer. Set before the first use of any; hence relaxed. */
extern _Atomic bool aqs_fair_mode;

static inline bool aqs_in_fair_mode(void)
{
	return atomic_load_explicit(&aqs_fair_mode, memory_order_relaxed);
}

/* The bits that tell a newcomer who is prepared to wait that others come first. */
static inline uint64_t aqs_prior_claims(bool fair)
{
	return fair ? AQS_SIGNALS : AQS_WANTED;
}

static inline uint64_t aqs_signal_bit(enum aqs_mode mode)
{
	return mode == AQS_SHARED ? AQS_SIGNAL_SHARED : AQS_SIGNAL_EXCLUSIVE;
}

/* Returns 0, ETIMEDOUT or EINTR. */
int aqs_acquire(struct aqs_request *request);

/* Never waits, and in any mode ignores the queue. */
bool aqs_try_acquire(struct aqs_sync *sync, const struct aqs_policy *policy, enum aqs_mode mode);

/* Whether a thread is queued in this mode. */
bool aqs_has_waiter(const struct aqs_sync *sync, const struct aqs_policy *policy,
		    enum aqs_mode mode);

/*
 * Applies a transition and wakes whomever it admits. Async-signal-safe, and
 * waits for nobody. By the time another thread can see the new state, it is
 * free to destroy the synchronizer.
 */
int aqs_release(struct aqs_sync *sync, const struct aqs_policy *policy, aqs_transition *transition);

#pragma GCC visibility pop

#endif
