// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * lock.h - everything that can serve as an exclusive lock behind one face, so that a rule common
 * to all of them is tested once. The functions return 0 or an errno value.
 *
 * Kinds: the mutexes default, normal, adaptive, recursive, errorcheck, shared, robust, inherit and
 * protect; sem and shared_sem, with one token; rwlock, prefer_writer and shared_rwlock, taken for
 * writing; C11's mtx.
 */
#ifndef HARNESS_LOCK_H
#define HARNESS_LOCK_H

#include <pthread.h>
#include <semaphore.h>
#include <threads.h>

#define MUTEX_TYPES   "normal adaptive recursive errorcheck"
#define EACH_FAMILY   "default sem rwlock mtx"
#define PRIVATE_KINDS EACH_FAMILY " " MUTEX_TYPES " prefer_writer"
#define GLIBC_KINDS   "shared robust inherit shared_sem shared_rwlock"

enum family {
	MUTEX,
	SEM,
	RWLOCK,
	MTX
};

struct lock {
	union {
		pthread_mutex_t mutex;
		sem_t sem;
		pthread_rwlock_t rwlock;
		mtx_t mtx;
	};
	enum family family;
	long guarded; /* counted up under the lock */
};

void mutex_init(pthread_mutex_t *mutex, const char *kind);
void lock_init(struct lock *lock, const char *kind);
/* A new lock of the kind that the case's variant names, held by the caller. */
struct lock *held_lock(void);
int lock_destroy(struct lock *lock);
int lock_timed(struct lock *lock, struct timespec deadline);
int lock_clocked(struct lock *lock, clockid_t clock, struct timespec deadline);

/* These take a struct lock, and can be a task's body. */
int lock_take(void *lock);
int lock_try(void *lock);
int lock_release(void *lock);
int lock_pass(void *lock);       /* take, count, release */
int lock_pass_timed(void *lock); /* the same, with a deadline an hour away */
int lock_time_out(void *lock);   /* a short timed attempt, which must not return early */
int lock_hammer(void *lock);     /* HAMMER_PASSES passes, some of which yield while inside */

enum {
	HAMMER_PASSES = 1000
};

/* Several threads hammer the lock, and no count may be lost. */
void check_excludes(struct lock *lock);

#endif
