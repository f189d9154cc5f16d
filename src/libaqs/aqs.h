/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * aqs.h - build a synchronizer from a state word and a few hooks. See aqs(3).
 *
 * A function that returns int returns 0 or an errno value. None changes errno.
 */
#ifndef AQS_H
#define AQS_H

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* A state has 48 bits, and all are the user's. */
#define AQS_STATE_MAX ((UINT64_C(1) << 48) - 1)

/* Flags for acquiring and releasing. */
#define AQS_MODE_EXCLUSIVE 0x0
#define AQS_MODE_SHARED    0x1
#define AQS_CANCELLABLE    0x2 /* a waiting acquire is a cancellation point */

/* Flags for aqs_sync_init(). */
#define AQS_BARGING 0x0
#define AQS_FAIR    0x4

/* Neither may be copied or moved once initialised. */
typedef struct {
	uint64_t opaque[16];
} aqs_sync_t;

typedef struct {
	uint64_t opaque[8];
} aqs_condition_t;

/*
 * Gets a copy of the state and the caller's argument. Returns 0 to have *state
 * stored, EBUSY if an acquire must wait, or another errno value to fail the call.
 *
 * It must be a pure function of the two numbers: it may be run any number of
 * times, by any thread, and its result thrown away.
 */
typedef int aqs_hook_t(uint64_t *state, uint64_t arg);

/* Those that are not needed may be null. */
struct aqs_hooks {
	aqs_hook_t *try_acquire;
	aqs_hook_t *try_release;
	aqs_hook_t *try_acquire_shared;
	aqs_hook_t *try_release_shared;
};

/* The hooks are copied. */
int aqs_sync_init(aqs_sync_t *sync, const struct aqs_hooks *hooks, uint64_t state, int flags);
int aqs_sync_destroy(aqs_sync_t *sync);

int aqs_sync_acquire(aqs_sync_t *sync, uint64_t arg, int flags);
int aqs_sync_try_acquire(aqs_sync_t *sync, uint64_t arg, int flags);
int aqs_sync_timed_acquire(aqs_sync_t *sync, uint64_t arg, int flags, clockid_t clock,
			   const struct timespec *deadline);
int aqs_sync_release(aqs_sync_t *sync, uint64_t arg, int flags);

uint64_t aqs_sync_state(const aqs_sync_t *sync);

/* Returns EAGAIN, with the state in *expected, if the two differ. */
int aqs_sync_compare_and_set(aqs_sync_t *sync, uint64_t *expected, uint64_t desired);

bool aqs_sync_has_queued(const aqs_sync_t *sync);
size_t aqs_sync_queue_length(const aqs_sync_t *sync);

int aqs_condition_init(aqs_condition_t *condition, aqs_sync_t *sync);
int aqs_condition_destroy(aqs_condition_t *condition);

/* Each releases with `arg` in exclusive mode, waits, and acquires with it again. */
int aqs_condition_wait(aqs_condition_t *condition, uint64_t arg, int flags);
int aqs_condition_timed_wait(aqs_condition_t *condition, uint64_t arg, int flags, clockid_t clock,
			     const struct timespec *deadline);

int aqs_condition_signal(aqs_condition_t *condition);
int aqs_condition_broadcast(aqs_condition_t *condition);

bool aqs_condition_has_queued(const aqs_condition_t *condition);
size_t aqs_condition_queue_length(const aqs_condition_t *condition);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
