/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * thread.h - model threads and their scheduler.
 *
 * One thread runs at a time, and may be preempted before each step. A thread's
 * `history` is a hash of its steps and of the writes that they saw. Two runs with
 * equal histories differ only in the order of steps that commute, and so have
 * the same futures: whatever one thread learns of another must be mixed in.
 */
#ifndef MODEL_THREAD_H
#define MODEL_THREAD_H

#include <setjmp.h>
#include <stdint.h>

#include "model.h"

#define THREAD_REGIONS 4

/* A vector clock: how much of each thread's past happens before now. */
struct clock {
	uint16_t of[MODEL_THREADS];
};

static inline void clock_merge(struct clock *into, const struct clock *from)
{
	for (int i = 0; i < MODEL_THREADS; i++)
		if (into->of[i] < from->of[i])
			into->of[i] = from->of[i];
}

enum thread_state {
	FINISHED,
	RUNNABLE,
	ASLEEP,
	ASLEEP_TIMED, /* the scenario's deadline; to schedule the thread is to time it out */
	NAPPING,      /* the core's own deadline, which passes when nothing else can happen */
	YIELDING,
	JOINING,
	AWAITING_QUIET,
	FROZEN,
};

/* Before which of its atomics a thread may be preempted. It may be frozen before any. */
enum stepping {
	STEP_ALWAYS,
	STEP_NEXT, /* and then never */
	STEP_NEVER,
};

struct thread {
	int id;
	enum thread_state state;
	void (*body)(void);
	const void *code; /* where the core or the scenario last called in */
	uint64_t history;
	struct clock clock;
	int joins;

	void (*handler)(void); /* of a pending signal */
	jmp_buf *catcher;
	struct aqs_region *regions[THREAD_REGIONS];
	int region_count;

	int wake_error;
	const void *futex;
	struct aqs_deadline deadline;
	bool expired;
	bool cancellable; /* of the sleep */
	bool cancelled;
	bool waiting; /* in a sleep or a pause */
	bool freezable;
	unsigned priority;
	enum stepping stepping;
};

extern struct thread threads[MODEL_THREADS];
extern struct thread *self; /* NULL between runs */

/* Runs `body` as thread 0. The run is cut short if it reaches a state already covered. */
void thread_run(void (*body)(void));

/* Abandons this run, and makes the next take the same decisions. */
_Noreturn void thread_restart_run(void);

/* A point at which others may run, and signal handlers do. */
void thread_step(void);

/* Has no effect in a run whose calls are split. */
void thread_fuse(enum stepping stepping);

/* Returns when the thread is scheduled again, with the state that it had by then. */
enum thread_state thread_block(enum thread_state state);

void thread_handle_signal(void);

/* Returns whether the thread was frozen here, and has been thawed. */
bool thread_may_freeze(void);

void thread_learn(struct thread *thread, uint64_t fact);

/* A decision of this thread's: 0, or at the cost of a deviation, another of `options`. */
unsigned thread_deviate(unsigned options);

/* Whether a weak compare-and-swap fails for no reason: a deviation, where calls are split. */
bool thread_fails_weakly(void);

/* A decision that is explored both ways at no cost. */
bool thread_toss(void);

/* Puts everything that any thread has done before this thread's next step. */
void thread_observe_all(void);

#endif
