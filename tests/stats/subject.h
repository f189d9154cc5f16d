/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * subject.h - what the scenarios of the observed program share.
 *
 * Nothing here uses a lock, so a record holds only what a scenario did.
 */
#ifndef TESTS_STATS_SUBJECT_H
#define TESTS_STATS_SUBJECT_H

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CHECK(condition)                                                                           \
	((condition) ? (void)0                                                                     \
		     : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

struct scenario {
	const char *name;
	void (*run)(void);
};

/* Each list ends with an empty entry. */
extern const struct scenario counting_scenarios[];
extern const struct scenario lifetime_scenarios[];
extern const struct scenario hostile_scenarios[];
extern const struct scenario blame_scenarios[];
extern const struct scenario hang_scenarios[];

/* The command line after the scenario's name. */
extern char **arguments;

/* Starts a thread, and returns once it sleeps: `body` must block nowhere but in the wait meant. */
pthread_t start_blocked(void (*body)(void));
int is_asleep(int tid);
void join(pthread_t thread);

/* Runs `body` in `count` threads at once, to the end. */
void run_threads(int count, void (*body)(void));

void lock_times(pthread_mutex_t *mutex, int times);
void sleep_ms(long ms);
struct timespec in_ms(clockid_t clock, long ms);

#ifdef __cplusplus
}
#endif

#endif
