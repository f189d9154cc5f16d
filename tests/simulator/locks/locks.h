/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* locks.h - the contenders. Each keeps its state in the pthread object, which starts as zeroes. */
#ifndef SIMULATOR_LOCKS_H
#define SIMULATOR_LOCKS_H

/* A contender leaves out what it does not have. */
struct contender {
	void (*lock)(void *mutex);
	void (*unlock)(void *mutex);
	void (*wait)(void *cond, void *mutex);
	void (*signal)(void *cond);
	void (*broadcast)(void *cond);
	void (*sem_init)(void *sem, unsigned value);
	void (*sem_wait)(void *sem);
	void (*sem_post)(void *sem);
	void (*read)(void *rwlock);
	void (*write)(void *rwlock);
	void (*release)(void *rwlock);
	void (*barrier_init)(void *barrier, unsigned count);
	int (*barrier_wait)(void *barrier); /* returns whether the caller is the serial thread */
};

extern const struct contender shim_contender, glibc_contender, mcs_contender, tas_contender;

/* calls.c */
void choose_lock(const char *name);

/* shim.c: what the library's constructor and glibc would have done. */
void lock_start_up(void);
void lock_enter_thread(void);

/* glibc.c: its condition, which any mutex can use. */
void futex_cond_wait(void *cond, void *mutex, void (*unlock)(void *), void (*lock)(void *));
void futex_cond_signal(void *cond);
void futex_cond_broadcast(void *cond);

#endif
