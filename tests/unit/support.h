/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* support.h - what the unit tests share. Check runs each test in a process of its own. */
#ifndef UNIT_SUPPORT_H
#define UNIT_SUPPORT_H

#include <check.h>
#include <errno.h>

#include "core/queue.h"

void add_barrier_tests(TCase *tests);
void add_cond_tests(TCase *tests);
void add_fork_tests(TCase *tests);
void add_latch_tests(TCase *tests);
void add_mutex_tests(TCase *tests);
void add_node_tests(TCase *tests);
void add_os_tests(TCase *tests);
void add_patience_tests(TCase *tests);
void add_pool_tests(TCase *tests);
void add_queue_tests(TCase *tests);
void add_rwlock_tests(TCase *tests);
void add_sem_tests(TCase *tests);

/* Runs a test twice. It is to begin with `aqs_fair_mode = _i`. */
#define add_in_both_modes(tests, test) tcase_add_loop_test(tests, test, 0, 2)

/* For threads: a passing ck_assert() takes a lock, which would hide races. */
#define REQUIRE(condition)                                                                         \
	do {                                                                                       \
		if (!(condition))                                                                  \
			ck_abort_msg("failed: %s", #condition);                                    \
	} while (0)

/* Threads are numbered from 0, in the order started. */
void start_thread(void (*body)(int number));
void start_threads(int count, void (*body)(int number));
void join_threads(void);

/* Starts a thread, and waits until it has parked. No other may wake meanwhile. */
void start_sleeper(void (*body)(int number));

enum waiting {
	ON_LOCK,
	ON_CONDITION,
};

int count_parked(enum waiting waiting);
void await_parked(enum waiting waiting, int count);

struct aqs_deadline deadline_in(clockid_t clock, long microseconds);

/* Queues a node that no thread waits on. */
struct aqs_node *queue_node(struct aqs_place place);

void expect_idle(const struct aqs_sync *sync);
void expect_all_nodes_free(void);

#endif
