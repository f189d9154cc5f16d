/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * model.h - what a scenario may ask of the explorer. See docs/verification.md.
 *
 * A scenario is a function that runs as thread 0, once for every schedule. It is
 * compiled like the core, so its plain accesses are checked for races, and its
 * static variables start afresh in every run.
 */
#ifndef MODEL_MODEL_H
#define MODEL_MODEL_H

#include <stdbool.h>
#include <stddef.h>

#include "core/os.h"

enum model_modes {
	MODEL_FAST = 1,
	MODEL_FAIR = 2,
	MODEL_BOTH = MODEL_FAST | MODEL_FAIR,
};

struct model_scenario {
	const char *name;
	void (*run)(void);
	enum model_modes modes;
	unsigned bound; /* on the deviations in one schedule, at depth 0 */
};

/* Supplied by the scenarios. The list ends with NULL, and each table with a null name. */
extern const struct model_scenario *const model_scenarios[];
void model_boot(bool fair);

/* Reports the fault and its schedule, and ends the program. */
_Noreturn void model_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define EXPECT(condition)                                                                          \
	((condition) ? (void)0 : model_fail("expected %s (%s:%d)", #condition, __func__, __LINE__))

/*
 * Lets a thread be preempted inside a call on a queue or on the node pool, and a weak swap fail.
 * Unless a scenario asks for this, it costs one deviation for the whole run.
 */
void model_split_calls(void);

/* Threads. Only thread 0 spawns, and numbers are dealt out from 1. */

#define MODEL_THREADS 6

int model_spawn(void (*body)(void));
int model_self(void);
void model_join(int thread);
void model_join_all(void);

/* Lets another thread run at no cost in deviations. */
void model_yield(void);

/* Waits until every other thread is blocked or finished. A timed sleep may or may not be over. */
void model_await_quiet(void);

/* A thread that is frozen before each of its steps in turn, at no cost, and also not at all. */
int model_spawn_freezable(void (*body)(void));

/* Waits for quiet, and tells. If the thread is not frozen by then, it never will be. */
bool model_is_frozen(int thread);
void model_thaw(int thread);

/* What aqs_os_priority() tells this thread. It does not affect the schedule. */
void model_set_priority(unsigned priority);

/* Every other thread vanishes where it stands, as in a forked child. */
void model_fork(void);

/* Sleeps, and what cuts them short. */

/* A deadline for this thread, which may pass at any point. */
const struct aqs_deadline *model_deadline(void);

/* Runs a signal handler before the thread's next step. Returns false if it has finished. */
bool model_interrupt(int thread, void (*handler)(void));

void model_cancel(int thread);

/* Returns false if `body` was left by cancellation or by model_jump_if_waiting(). */
bool model_try(void (*body)(void));

/* For a handler: whether it interrupted a sleep or a pause. */
bool model_was_waiting(void);

/* For a handler: if so, siglongjmp() to model_try(). */
void model_jump_if_waiting(void);

/* The same from any step. */
void model_jump(void);

/* Memory. */

/* Zeroed. */
void *model_alloc(size_t size);

/* Every earlier access must happen before this, and none may follow. */
void model_free(void *object, size_t size);

/* A hint that nobody writes this atomic any more, so that no switch before a load can matter. */
void model_constant(const void *atomic);

/* The same hint for every atomic written so far. */
void model_settle(void);

/* A hint that only the waiting policy uses this atomic's value. Its lifetime is still checked. */
void model_statistic(const void *atomic);

/* From now on, aqs_os_map() always fails. */
void model_deny_maps(void);

#endif
