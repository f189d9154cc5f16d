// SPDX-License-Identifier: LGPL-2.1-or-later
/* task.c - threads that a case can watch and steer. */
#include "task.h"

#include "case.h"
#include "process.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum {
	STACK_SIZE = 512 * 1024,
	MOST_THREADS = 64
};

struct task {
	pthread_t thread;
	task_body *body;
	void *argument;
	int result;
	atomic_int tid;
	atomic_bool returned;
};

static atomic_bool interrupted, frozen, thawing;

static void *run_task(void *argument)
{
	struct task *task = argument;

	task->tid = gettid();
	task->result = task->body(task->argument);
	task->returned = true;
	return NULL;
}

struct task *spawn(task_body *body, void *argument)
{
	struct task *task = calloc(1, sizeof(*task));
	pthread_attr_t attr;

	CHECK(task);
	task->body = body;
	task->argument = argument;
	check_equal(pthread_attr_init(&attr), 0);
	check_equal(pthread_attr_setstacksize(&attr, STACK_SIZE), 0);
	OK(pthread_create(&task->thread, &attr, run_task, task));
	return task;
}

struct task *spawn_blocked(task_body *body, void *argument)
{
	struct task *task = spawn(body, argument);

	await_blocked(task);
	return task;
}

int join(struct task *task)
{
	void *status;

	check_equal(pthread_join(task->thread, &status), 0);
	int result = status == PTHREAD_CANCELED ? CANCELLED : task->result;

	free(task);
	return result;
}

int in_thread(task_body *body, void *argument)
{
	return join(spawn(body, argument));
}

void spawn_all(struct task **tasks, int count, task_body *body, void *argument)
{
	for (int i = 0; i < count; i++)
		tasks[i] = spawn(body, argument);
}

void spawn_all_blocked(struct task **tasks, int count, task_body *body, void *argument)
{
	for (int i = 0; i < count; i++)
		tasks[i] = spawn_blocked(body, argument);
}

void join_all(struct task **tasks, int count)
{
	for (int i = 0; i < count; i++)
		OK(join(tasks[i]));
}

void in_threads(int count, task_body *body, void *argument)
{
	struct task *tasks[MOST_THREADS];

	CHECK(count <= MOST_THREADS);
	spawn_all(tasks, count, body, argument);
	join_all(tasks, count);
}

bool has_returned(struct task *task)
{
	return task->returned;
}

void await_blocked(struct task *task)
{
	AWAIT(task->tid);
	AWAIT(task->returned || is_asleep(task->tid));
	if (task->returned)
		fail("the thread should block, but returned %d", task->result);
}

void cancel(struct task *task)
{
	OK(pthread_cancel(task->thread));
}

long switches_of(struct task *task)
{
	return context_switches(task->tid);
}

void send_signal(struct task *task, int signal_number)
{
	OK(pthread_kill(task->thread, signal_number));
}

void on_signal(int signal_number, void (*handler)(int), int flags)
{
	struct sigaction action = {.sa_handler = handler, .sa_flags = flags};

	OK(sigaction(signal_number, &action, NULL));
}

static void note_interrupt(int signal_number)
{
	(void)signal_number;
	interrupted = true;
}

void interrupt(struct task *task, int flags)
{
	interrupted = false;
	on_signal(SIGUSR1, note_interrupt, flags);
	send_signal(task, SIGUSR1);
	AWAIT(interrupted);
}

static void stay_frozen(int signal_number)
{
	(void)signal_number;
	frozen = true;
	AWAIT(thawing);
	frozen = false;
}

void freeze(struct task *task)
{
	thawing = false;
	on_signal(SIGUSR2, stay_frozen, SA_RESTART);
	send_signal(task, SIGUSR2);
	AWAIT(frozen);
}

void thaw(void)
{
	thawing = true;
	AWAIT(!frozen);
}

struct futex_call futex_call_of(struct task *task)
{
	char line[256];
	char *rest = line;
	unsigned long words[5]; /* the call's number, then its arguments */

	await_blocked(task);
	if (!read_proc(task->tid, "syscall", line, sizeof(line)))
		skip("needs /proc/PID/syscall");
	for (int i = 0; i < LENGTH(words); i++)
		words[i] = strtoul(rest, &rest, 0);
	CHECK(words[1]);
	return (struct futex_call){(const char *)words[1], words[2], (struct timespec *)words[4]};
}

void pin_to_one_cpu(void)
{
	cpu_set_t cpus;
	int cpu = sched_getcpu();

	CPU_ZERO(&cpus);
	CPU_SET(cpu, &cpus);
	OK(sched_setaffinity(0, sizeof(cpus), &cpus));
}
