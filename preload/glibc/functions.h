/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* functions.h - the functions that we stand in front of. */
#ifndef AQS_PRELOAD_GLIBC_H
#define AQS_PRELOAD_GLIBC_H

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <urcu/compiler.h>

#include "glibc/versions.h"

#pragma GCC visibility push(hidden)

/* Where versions differ in meaning, `slot` is looked up with one. */
#define GLIBC_ANY(X, name)  X(name, name, NULL)
#define GLIBC_COND(X, name) X(name, name, VERSION_COND) GLIBC_OLD_COND(X, name)
#ifdef HAVE_OLD_COND_ABI
#define GLIBC_OLD_COND(X, name) X(old_##name, name, VERSION_FIRST)
#else
#define GLIBC_OLD_COND(X, name)
#endif

/* X(slot, name, version) */
#define GLIBC_FUNCTIONS(X)                                                                         \
	GLIBC_ANY(X, pthread_mutex_init)                                                           \
	GLIBC_ANY(X, pthread_mutex_destroy)                                                        \
	GLIBC_ANY(X, pthread_mutex_lock)                                                           \
	GLIBC_ANY(X, pthread_mutex_trylock)                                                        \
	GLIBC_ANY(X, pthread_mutex_timedlock)                                                      \
	GLIBC_ANY(X, pthread_mutex_clocklock)                                                      \
	GLIBC_ANY(X, pthread_mutex_unlock)                                                         \
	GLIBC_COND(X, pthread_cond_init)                                                           \
	GLIBC_COND(X, pthread_cond_destroy)                                                        \
	GLIBC_COND(X, pthread_cond_wait)                                                           \
	GLIBC_COND(X, pthread_cond_timedwait)                                                      \
	GLIBC_ANY(X, pthread_cond_clockwait)                                                       \
	GLIBC_COND(X, pthread_cond_signal)                                                         \
	GLIBC_COND(X, pthread_cond_broadcast)                                                      \
	GLIBC_ANY(X, sem_init)                                                                     \
	GLIBC_ANY(X, sem_destroy)                                                                  \
	GLIBC_ANY(X, sem_wait)                                                                     \
	GLIBC_ANY(X, sem_trywait)                                                                  \
	GLIBC_ANY(X, sem_timedwait)                                                                \
	GLIBC_ANY(X, sem_clockwait)                                                                \
	GLIBC_ANY(X, sem_post)                                                                     \
	GLIBC_ANY(X, sem_getvalue)                                                                 \
	GLIBC_ANY(X, pthread_rwlock_init)                                                          \
	GLIBC_ANY(X, pthread_rwlock_destroy)                                                       \
	GLIBC_ANY(X, pthread_rwlock_rdlock)                                                        \
	GLIBC_ANY(X, pthread_rwlock_tryrdlock)                                                     \
	GLIBC_ANY(X, pthread_rwlock_timedrdlock)                                                   \
	GLIBC_ANY(X, pthread_rwlock_clockrdlock)                                                   \
	GLIBC_ANY(X, pthread_rwlock_wrlock)                                                        \
	GLIBC_ANY(X, pthread_rwlock_trywrlock)                                                     \
	GLIBC_ANY(X, pthread_rwlock_timedwrlock)                                                   \
	GLIBC_ANY(X, pthread_rwlock_clockwrlock)                                                   \
	GLIBC_ANY(X, pthread_rwlock_unlock)                                                        \
	GLIBC_ANY(X, pthread_barrier_init)                                                         \
	GLIBC_ANY(X, pthread_barrier_destroy)                                                      \
	GLIBC_ANY(X, pthread_barrier_wait)                                                         \
	GLIBC_ANY(X, pthread_attr_setschedpolicy)                                                  \
	GLIBC_ANY(X, pthread_setschedparam)                                                        \
	GLIBC_ANY(X, sched_setscheduler)                                                           \
	GLIBC_ANY(X, syscall)

enum glibc_slot {
#define SLOT(slot, name, version) GLIBC_##slot,
	GLIBC_FUNCTIONS(SLOT)
#undef SLOT
	GLIBC_SLOTS
};

/* Relaxed throughout: each value is the address of code that is already mapped. */
extern void *_Atomic glibc_addresses[GLIBC_SLOTS];

/* What the program would have been bound to without us: libc's function, or a wrapper of it. */
void *glibc_next(const char *name, const char *version, bool is_default);
bool glibc_in_same_library(const void *one, const void *other);

void *glibc_look_up(enum glibc_slot slot);

/*
 * A lookup takes the loader's lock and clears dlerror(). Doing them all at
 * start-up leaves lazy ones to the constructors that run before ours.
 */
void glibc_look_up_all(void);

/* Once libc's names lead to us, a wrapper that follows us would only call us back. */
void glibc_pass_over_wrappers(void);

static inline void *glibc_address(enum glibc_slot slot)
{
	void *address = atomic_load_explicit(&glibc_addresses[slot], memory_order_relaxed);

	return caa_likely(address) ? address : glibc_look_up(slot);
}

#define GLIBC(name)     ((__typeof__(&(name)))glibc_address(GLIBC_##name))
#define GLIBC_OLD(name) ((__typeof__(&(name)))glibc_address(GLIBC_old_##name))

#pragma GCC visibility pop

#endif
