// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * task.h - threads that a case can watch and steer.
 *
 * Nothing here uses a lock of the kinds under test: it works through atomics, signals and /proc.
 */
#ifndef HARNESS_TASK_H
#define HARNESS_TASK_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
	CANCELLED = -1000
};

struct task;
typedef int task_body(void *argument);

struct task *spawn(task_body *body, void *argument);
/* Returns once the new thread sleeps in the kernel, and fails if the body returns instead. */
struct task *spawn_blocked(task_body *body, void *argument);
/* Gives the body's result, or CANCELLED. */
int join(struct task *task);
int in_thread(task_body *body, void *argument);

void spawn_all(struct task **tasks, int count, task_body *body, void *argument);
void spawn_all_blocked(struct task **tasks, int count, task_body *body, void *argument);
/* Each body must return 0. */
void join_all(struct task **tasks, int count);
void in_threads(int count, task_body *body, void *argument);

bool has_returned(struct task *task);
void await_blocked(struct task *task);
void cancel(struct task *task);
long switches_of(struct task *task);

void send_signal(struct task *task, int signal_number);
void on_signal(int signal_number, void (*handler)(int), int flags);
/* Runs an empty handler, installed with these sigaction flags, in the task. */
void interrupt(struct task *task, int flags);
/* Keeps one task inside a signal handler until thaw(), as a stop-the-world collector does. */
void freeze(struct task *task);
void thaw(void);

/* The futex call that a blocked task sleeps in. */
struct futex_call {
	const char *address;
	unsigned long operation;
	const struct timespec *timeout;
};
struct futex_call futex_call_of(struct task *task);

/* Threads started afterwards inherit it. */
void pin_to_one_cpu(void);

#ifdef __cplusplus
}
#endif
#endif
