/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * layout.h - whose object is this, ours or glibc's?
 *
 * The bytes decide, since an object may have been set up by a static
 * initialiser or by another process. Each of our layouts leaves alone the field
 * in which glibc marks the kinds that stay with it.
 */
#ifndef AQS_PRELOAD_LAYOUT_H
#define AQS_PRELOAD_LAYOUT_H

#include <pthread.h>
#include <semaphore.h>
#include <threads.h>

#include "sync/barrier.h"
#include "sync/cond.h"
#include "sync/mutex.h"
#include "sync/rwlock.h"
#include "sync/sem.h"

/* Robust, priority-inheriting, priority-protected, process-shared; all set when destroyed. */
#define MUTEX_GLIBC_KINDS 0xf0U

/* Bit 0 of a condition's flags means process-shared. glibc has had them in two places. */
#define COND_FLAGS_NEW 28
#define COND_FLAGS_OLD 36
#define SEM_SHARED     8
#define BARRIER_SHARED 12

#define FITS(ours, theirs)                                                                         \
	_Static_assert(sizeof(ours) <= sizeof(theirs) && _Alignof(ours) <= _Alignof(theirs),       \
		       #ours " fits " #theirs)
#define OVERLAYS(ours, field, theirs, name)                                                        \
	_Static_assert(offsetof(ours, field) == offsetof(theirs, __data.name), #name " stays put")

FITS(struct aqs_mutex, pthread_mutex_t);
FITS(struct aqs_cond, pthread_cond_t);
FITS(struct aqs_sem, sem_t);
FITS(struct aqs_rwlock, pthread_rwlock_t);
FITS(struct aqs_barrier, pthread_barrier_t);
FITS(pthread_mutex_t, mtx_t);
FITS(pthread_cond_t, cnd_t);
/* Bytes 36 to 39 of a mutex are spare: zeroed by init, and otherwise untouched by the core. */
OVERLAYS(struct aqs_mutex, lock, pthread_mutex_t, __lock);
OVERLAYS(struct aqs_mutex, depth, pthread_mutex_t, __count);
OVERLAYS(struct aqs_mutex, owner, pthread_mutex_t, __owner);
OVERLAYS(struct aqs_mutex, kind, pthread_mutex_t, __kind);
OVERLAYS(struct aqs_rwlock, writer, pthread_rwlock_t, __cur_writer);
OVERLAYS(struct aqs_rwlock, shared, pthread_rwlock_t, __shared);
OVERLAYS(struct aqs_rwlock, kind, pthread_rwlock_t, __flags);
_Static_assert(sizeof(struct aqs_cond) <= COND_FLAGS_NEW, "both places of the flags stay zero");
_Static_assert(offsetof(struct aqs_sem, shared) == SEM_SHARED, "a semaphore leaves it zero");
_Static_assert(offsetof(struct aqs_barrier, shared) == BARRIER_SHARED, "a barrier leaves it zero");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "__lock is the state's low half");
_Static_assert((int)AQS_MUTEX_RECURSIVE == PTHREAD_MUTEX_RECURSIVE &&
		       (int)AQS_MUTEX_ERRORCHECK == PTHREAD_MUTEX_ERRORCHECK &&
		       (int)AQS_MUTEX_ADAPTIVE == PTHREAD_MUTEX_ADAPTIVE_NP &&
		       AQS_RWLOCK_PREFER_WRITER == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP,
	       "static initialisers name our kinds");

/* Relaxed: the bits that are looked at do not change while the object is in use. */
static inline uint32_t layout_word(const void *object, size_t offset)
{
	return atomic_load_explicit((const _Atomic uint32_t *)((const char *)object + offset),
				    memory_order_relaxed);
}

static inline struct aqs_mutex *as_mutex(pthread_mutex_t *mutex)
{
	return (struct aqs_mutex *)mutex;
}

static inline bool mutex_is_private(pthread_mutex_t *mutex)
{
	return !(aqs_mutex_kind(as_mutex(mutex)) & MUTEX_GLIBC_KINDS);
}

/* An aqs_mutex_type if the mutex is private, and otherwise something else. */
static inline uint32_t mutex_type(pthread_mutex_t *mutex)
{
	return aqs_mutex_kind(as_mutex(mutex)) & (MUTEX_GLIBC_KINDS | AQS_MUTEX_TYPE_BITS);
}

/* Private, and of a type that the fast paths serve. */
static inline bool mutex_is_plain(pthread_mutex_t *mutex)
{
	uint32_t type = mutex_type(mutex);

	return caa_likely(type == AQS_MUTEX_NORMAL) || type == AQS_MUTEX_ADAPTIVE;
}

static inline struct aqs_cond *as_cond(pthread_cond_t *cond)
{
	return (struct aqs_cond *)cond;
}

static inline bool cond_is_private(const pthread_cond_t *cond)
{
	return !((layout_word(cond, COND_FLAGS_NEW) | layout_word(cond, COND_FLAGS_OLD)) & 1);
}

static inline struct aqs_sem *as_sem(sem_t *sem)
{
	return (struct aqs_sem *)sem;
}

static inline bool sem_is_private(const sem_t *sem)
{
	return !layout_word(sem, SEM_SHARED);
}

static inline struct aqs_rwlock *as_rwlock(pthread_rwlock_t *rwlock)
{
	return (struct aqs_rwlock *)rwlock;
}

static inline bool rwlock_is_private(const pthread_rwlock_t *rwlock)
{
	return !layout_word(rwlock, offsetof(pthread_rwlock_t, __data.__shared));
}

static inline struct aqs_barrier *as_barrier(pthread_barrier_t *barrier)
{
	return (struct aqs_barrier *)barrier;
}

static inline bool barrier_is_private(const pthread_barrier_t *barrier)
{
	return !layout_word(barrier, BARRIER_SHARED);
}

#endif
