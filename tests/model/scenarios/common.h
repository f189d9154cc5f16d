/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* common.h - the objects that scenarios share, and calls on them that check what they promise. */
#ifndef MODEL_COMMON_H
#define MODEL_COMMON_H

#include <errno.h>

#include "../explorer/model.h"
#include "sync/mutex.h"

extern const struct model_scenario mutex_scenarios[], cond_scenarios[], sem_scenarios[],
	rwlock_scenarios[], barrier_scenarios[], pool_scenarios[], queue_scenarios[],
	frozen_rwlock_scenarios[], libaqs_scenarios[], latch_scenarios[], future_scenarios[],
	lobby_scenarios[];

/* Nobody is using the synchronizer, so it must own nothing. */
void expect_idle(const struct aqs_sync *sync);

/* Leaves the pool this many nodes before it has to map more. */
void leave_nodes(uint32_t count);

/* Unless thread 1 turns out not to be waiting, keeps it in a handler until thread 2 finishes. */
void hold_first_waiter(void);

/* One mutex. Each call checks the owner, and a breach of exclusion is a race on `sections`. */
extern struct aqs_mutex *mutex;
extern int sections;

void create_mutex(enum aqs_mutex_type type);
void destroy_mutex(void);
void expect_owner(void);
void lock(void);
void unlock(void);
void lock_once(void);

/* Waits for quiet, and locks. A thread that was frozen as the owner is thawed instead. */
bool lock_unless_frozen_holds(int thread);

/*
 * Unlocks with a new thread asleep on the mutex, and waits for that thread. As in glibc, this
 * is what frees the sleepers that a frozen thread had yet to wake.
 */
void pass_with_sleeper(void);

#endif
