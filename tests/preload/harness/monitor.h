// SPDX-License-Identifier: LGPL-2.1-or-later
/* monitor.h - a mutex and a condition that hand out tokens: the usual use of a condition. */
#ifndef HARNESS_MONITOR_H
#define HARNESS_MONITOR_H

#include "lock.h"

#define WAIT_FORMS "wait timedwait clockwait"

struct monitor {
	pthread_cond_t cond;
	struct lock lock;
	int tokens;
	int entered; /* takers that have had the mutex, so wait unless they found a token */
	int turns;
};

/* The condition is default, monotonic or shared. */
void cond_init(pthread_cond_t *cond, const char *kind);
void monitor_init(struct monitor *monitor, const char *mutex_kind, const char *cond_kind);
/* The case's one monitor, with a default condition. */
struct monitor *new_monitor(const char *mutex_kind);

/* One wait, in the form that the case's variant names, else untimed. Any deadline is far off. */
int monitor_wait(struct monitor *monitor);
/* Adds tokens, and signals for one or broadcasts for more, with the mutex held. */
void monitor_give(struct monitor *monitor, int tokens);
/* Returns holding the mutex, once that many takers have entered. */
void monitor_await_entered(struct monitor *monitor, int takers);

/* These take a struct monitor, and can be a task's body. */
int monitor_take(void *monitor);      /* if cancelled, checks that it holds the mutex and unlocks */
int monitor_time_out(void *monitor);  /* gives the result of one short timed wait */
int monitor_play_even(void *monitor); /* the two sides of a game of ping-pong */
int monitor_play_odd(void *monitor);

/* Two threads take turns. A lost wake-up hangs them. */
void check_ping_pong(struct monitor *monitor);

#endif
