/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sync.h - the synchronizer: a state word, a queue of blocked threads, and a
 * policy that says what the state means. See docs/design.md for the whole.
 *
 * All-zero is a valid synchronizer, and an idle one owns nothing.
 *
 *   63          14 13    6    5          4        3        2        1       0
 *   |   policy    | epoch | WANTED | PROPAGATE | BUSY | SIGNAL | SIGNAL | policy |
 *                                                       shared   exclusive
 *
 * SIGNAL     The first queued node waits in this mode and asks to be served.
 *            Anyone may set it; a needless one costs a look at the queue. Only
 *            BUSY's holder clears it: when the queue is empty, or when a woken
 *            thread has taken on the duty of setting it again.
 * BUSY       One thread is serving the queue. Nobody waits for this bit.
 * PROPAGATE  Set only beside BUSY: someone left work to the holder, which must
 *            look again before it lets go.
 * WANTED     A polling thread keeps losing, and asks newcomers to let it go first.
 *            Only advice: the next acquire or service clears it, whoever's that is.
 * epoch      Whose threads the bits above, and the policy's waiter_bits, speak
 *            of. Zero when there are none. A forked child drops its parent's.
 *            It repeats after 256 generations, which matters only to an object
 *            that had waiters in the first and that none in between has used.
 */
#ifndef AQS_CORE_SYNC_H
#define AQS_CORE_SYNC_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "core/os.h"

#pragma GCC visibility push(hidden)

#define AQS_SIGNAL_EXCLUSIVE (UINT64_C(1) << 1)
#define AQS_SIGNAL_SHARED    (UINT64_C(1) << 2)
#define AQS_SIGNALS          (AQS_SIGNAL_EXCLUSIVE | AQS_SIGNAL_SHARED)
#define AQS_BUSY             (UINT64_C(1) << 3)
#define AQS_PROPAGATE        (UINT64_C(1) << 4)
#define AQS_WANTED           (UINT64_C(1) << 5)
#define AQS_EPOCH_SHIFT      6
#define AQS_POLICY_SHIFT     14
#define AQS_EPOCH            ((UINT64_C(1) << AQS_POLICY_SHIFT) - (UINT64_C(1) << AQS_EPOCH_SHIFT))

/* Names a pool node in four bytes. Zero is none; the low two bits are always clear. */
typedef uint32_t aqs_ref;

struct aqs_sync {
	_Atomic uint64_t state;
	union {
		/* Not the core's: glibc keeps owner and kind here, and programs look. */
		_Atomic uint32_t host[3];
		/* Except the last, under a policy that serves one mode first. */
		struct {
			uint32_t still_host[2];
			aqs_ref second_head; /* under BUSY: first of the other mode */
		};
	};
	_Atomic aqs_ref tail;      /* newest arrival */
	aqs_ref head;              /* under BUSY: next to be served */
	_Atomic aqs_ref cancelled; /* nodes to be unlinked and freed */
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
	/* Returns 0 to refuse. Any other value, up to 255, reaches the acquirer. */
	unsigned (*try_acquire)(const struct aqs_sync *sync, uint64_t *state, enum aqs_mode mode);
	aqs_transition *try_release[2];
	/* Added to the state, by mode, from a thread's first queueing until its wait ends. */
	uint64_t waiter_unit[2];
	/* The bits that describe waiting threads, and so mean nothing after fork. */
	uint64_t waiter_bits;
	/* The bits that lapse when no node is there to use them. */
	uint64_t perishable_bits;
	/* Set for good by a thread that waits outside the queue, for want of a node. */
	uint64_t napping_flag;
	enum aqs_order order;
	/* Nobody may barge, even outside fair mode. */
	bool always_fair;
	/* A release makes room for one thread, however much room the state shows. */
	bool releases_singly;
	/* Waiters are granted all at once, so sleep at a gate. Needs always_fair. */
	bool releases_together;
};

/* One attempt to acquire, described by the caller. */
struct aqs_request {
	struct aqs_sync *sync;
	const struct aqs_policy *policy;
	enum aqs_mode mode;
	const _Atomic uint32_t *turns;       /* see aqs_count_turn(); NULL: waiters do not poll */
	const struct aqs_deadline *deadline; /* valid, or NULL */
	bool interruptible;                  /* a signal handler ends the wait with EINTR */
	bool cancellable;                    /* the wait is a cancellation point */
	unsigned result;                     /* out: what try_acquire returned */
};

/* Strict FIFO for every synchronizer. Set before the first use of any; hence relaxed. */
extern _Atomic bool aqs_fair_mode;

static inline bool aqs_in_fair_mode(void)
{
	return atomic_load_explicit(&aqs_fair_mode, memory_order_relaxed);
}

static inline bool aqs_is_fair(const struct aqs_policy *policy)
{
	return policy->always_fair || aqs_in_fair_mode();
}

/* The bits that tell a newcomer who is prepared to wait that others come first. */
static inline uint64_t aqs_prior_claims(bool fair)
{
	return fair ? AQS_SIGNALS | AQS_BUSY : AQS_WANTED;
}

static inline uint64_t aqs_signal_bit(enum aqs_mode mode)
{
	return mode == AQS_SHARED ? AQS_SIGNAL_SHARED : AQS_SIGNAL_EXCLUSIVE;
}

/* Returns 0, ETIMEDOUT or EINTR. */
int aqs_acquire(struct aqs_request *request);

/* Never waits, and in any mode ignores the queue. */
bool aqs_try_acquire(struct aqs_sync *sync, const struct aqs_policy *policy, enum aqs_mode mode);

/*
 * Applies a transition and wakes whomever it admits. Async-signal-safe, and
 * waits for nobody. By the time another thread can see the new state, it is
 * free to destroy the synchronizer.
 */
int aqs_release(struct aqs_sync *sync, const struct aqs_policy *policy, aqs_transition *transition);

#pragma GCC visibility pop

#endif
