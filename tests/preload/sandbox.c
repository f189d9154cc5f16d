// SPDX-License-Identifier: LGPL-2.1-or-later
/* sandbox.c - locks under a seccomp filter: few system calls, and none that must succeed but futex.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

enum {
	MOST_RULES = 16,
	USERS = 4,
	MOST_WAITERS = 10000
};

/* The harness's own, to report a failure and to end a thread. Any output fails a case. */
#define HARNESS_CALLS SYS_write, SYS_exit_group, SYS_exit

static atomic_int refusals;

static void report_call(int signal_number, siginfo_t *info, void *context)
{
	(void)signal_number;
	(void)context;
	fail("made the forbidden system call %d", info->si_syscall);
}

static void refuse_call(int signal_number, siginfo_t *info, void *context)
{
	mcontext_t *registers = &((ucontext_t *)context)->uc_mcontext;

	(void)signal_number;
	refusals += info->si_syscall == SYS_mmap;
#ifdef __x86_64__
	registers->gregs[REG_RAX] = -ENOMEM;
#else
	registers->regs[0] = -ENOMEM;
#endif
}

static void on_trap(void (*handler)(int, siginfo_t *, void *))
{
	struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO};

	OK(sigaction(SIGSYS, &action, NULL));
}

static void install(const struct sock_fprog *program)
{
	if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
	    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, program) != 0)
		skip("needs seccomp filters");
}

/* Filters the calling thread: one action for the listed calls, another for the rest. */
static void confine(const int *calls, int count, unsigned if_listed, unsigned otherwise)
{
	struct sock_filter code[2 * MOST_RULES + 2] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr))};
	struct sock_fprog program = {.len = 1, .filter = code};

	for (int i = 0; i < count; i++) {
		code[program.len++] =
			(struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ, calls[i], 0, 1);
		code[program.len++] = (struct sock_filter)BPF_STMT(BPF_RET, if_listed);
	}
	code[program.len++] = (struct sock_filter)BPF_STMT(BPF_RET, otherwise);
	install(&program);
}

/*
 * Stricter than systemd's MemoryDenyWriteExecute: from exec on, it is fatal to ask that a page
 * become either executable or writable.
 */
CASE(starts_where_no_page_may_be_made_writable, CORE | PLAIN)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_mprotect, 0, 3),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
		BPF_JUMP(BPF_JMP | BPF_JSET, PROT_WRITE | PROT_EXEC, 0, 1),
		BPF_STMT(BPF_RET, SECCOMP_RET_KILL_PROCESS),
		BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
	};

	install(&(struct sock_fprog){LENGTH(code), code});
	OK(execl("/proc/self/exe", program_invocation_name,
		 "deepbind/plugin_is_bound_like_the_host", NULL));
}

/* Zeroed objects, so that the first lock call of the process is made under the filter. */
static struct lock locks[] = {{.family = MUTEX}, {.family = RWLOCK}, {.family = SEM}};
static struct monitor monitor;
static pthread_barrier_t barrier;
static atomic_int users, finished;
static atomic_bool ready;

static void use_locks_and_cond(void)
{
	int user = users++;

	if (user == 0)
		OK(lock_release(&locks[2]));
	for (int i = 0; i < LENGTH(locks); i++) {
		OK(lock_hammer(&locks[i]));
		OK(lock_pass_timed(&locks[i]));
	}
	if (user < 2) {
		OK(user ? monitor_play_odd(&monitor) : monitor_play_even(&monitor));
		int error = monitor_time_out(&monitor);

		CHECK(error == 0 || error == ETIMEDOUT);
	}
}

static void use_barrier(void)
{
	if (users++ == 0) {
		OK(pthread_barrier_init(&barrier, NULL, USERS));
		ready = true;
	}
	while (!ready)
		sched_yield();
	for (int round = 0; round < 20; round++)
		CHECK(pthread_barrier_wait(&barrier) <= 0);
}

static void use_variant(void)
{
	(variant_is("barrier") ? use_barrier : use_locks_and_cond)();
}

/* Leaves without glibc's thread clean-up, which makes calls of its own. */
static int end_thread(void)
{
	finished++;
	return (int)syscall(SYS_exit, 0);
}

static int use_with_listed_calls(void *unused)
{
	static const int calls[] = {SYS_futex,  SYS_sched_yield, SYS_clock_gettime,
				    SYS_gettid, SYS_getpid,      SYS_mmap,
				    SYS_munmap, SYS_madvise,     HARNESS_CALLS};

	(void)unused;
	confine(calls, LENGTH(calls), SECCOMP_RET_ALLOW, SECCOMP_RET_TRAP);
	use_variant();
	return end_thread();
}

CASE_FOR(only_the_listed_system_calls, ALL, "locks barrier")
{
	on_trap(report_call);
	in_threads(USERS, use_with_listed_calls, NULL);
	EQUAL(finished, USERS);
}

static int use_without_futex(void *lock)
{
	static const int calls[] = {SYS_futex, SYS_sched_yield};

	confine(calls, LENGTH(calls), SECCOMP_RET_TRAP, SECCOMP_RET_ALLOW);
	OK(lock_pass(lock));
	OK(lock_pass_timed(lock));
	OK(pthread_cond_signal(&monitor.cond));
	OK(pthread_cond_broadcast(&monitor.cond));
	return end_thread();
}

CASE_FOR(no_futex_call_once_contention_is_over, ALL, EACH_FAMILY)
{
	struct lock lock;

	lock_init(&lock, variant());
	check_excludes(&lock);
	check_ping_pong(&monitor);
	on_trap(report_call);
	OK(in_thread(use_without_futex, &lock));
	EQUAL(finished, 1);
}

static void refuse_memory(void)
{
	static const int calls[] = {SYS_mmap};

	confine(calls, LENGTH(calls), SECCOMP_RET_TRAP, SECCOMP_RET_ALLOW);
}

static int use_without_memory(void *unused)
{
	(void)unused;
	refuse_memory();
	use_variant();
	return 0;
}

static int use_together_without_memory(void *unused)
{
	in_threads(USERS, use_without_memory, unused);
	return 0;
}

static int wait_without_memory(void *lock)
{
	refuse_memory();
	errno = 0;
	OK(lock_pass(lock));
	return errno;
}

static int time_out_without_memory(void *lock)
{
	refuse_memory();
	return lock_time_out(lock);
}

/* Blocks threads on the gate until the core has used up whatever memory it set aside. */
static int exhaust_memory(struct lock *gate, struct task **waiters)
{
	enum {
		BATCH = 16
	};
	int count = 0;

	on_trap(refuse_call);
	OK(lock_take(gate));
	do {
		CHECK(count + BATCH <= MOST_WAITERS);
		spawn_all(waiters + count, BATCH, wait_without_memory, gate);
		count += BATCH;
		await_blocked(waiters[count - 1]);
	} while (mode_is(CORE) && refusals == 0);
	return count;
}

/* A forked child has no such crowd, yet may not be able to use what its parent set aside. */
CASE_FOR(failing_mmap_breaks_nothing, ALL, "locks barrier")
{
	static struct task *waiters[MOST_WAITERS];
	static struct lock gate;
	int count = exhaust_memory(&gate, waiters);

	EQUAL(in_thread(time_out_without_memory, &gate), ETIMEDOUT);
	reap(spawn_process(use_together_without_memory, NULL));
	OK(use_together_without_memory(NULL));
	OK(lock_release(&gate));
	join_all(waiters, count);
}

/* Read on the other clock, a monotonic deadline is long past and a real-time one decades off. */
static int wait_on_shared_cond_without_memory(void *unused)
{
	clockid_t clock = variant_is("monotonic") ? CLOCK_MONOTONIC : CLOCK_REALTIME;
	struct timespec past = after_us(clock, 0);
	struct timespec far = after_us(clock, AN_HOUR);
	pthread_condattr_t attributes;

	(void)unused;
	OK(pthread_condattr_init(&attributes));
	OK(pthread_condattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED));
	OK(pthread_condattr_setclock(&attributes, clock));
	OK(pthread_cond_init(&monitor.cond, &attributes));
	lock_init(&monitor.lock, "errorcheck");
	refuse_memory();
	OK(lock_take(&monitor.lock));
	EQUAL(pthread_cond_timedwait(&monitor.cond, &monitor.lock.mutex, &past), ETIMEDOUT);
	/* Nobody signals: with no memory to wait in, the call wakes spuriously. */
	OK(pthread_cond_timedwait(&monitor.cond, &monitor.lock.mutex, &far));
	return lock_release(&monitor.lock);
}

CASE_FOR(shared_cond_keeps_its_clock_without_memory, CORE, "realtime monotonic")
{
	static struct task *waiters[MOST_WAITERS];
	static struct lock gate;

	exhaust_memory(&gate, waiters);
	OK(in_thread(wait_on_shared_cond_without_memory, NULL));
}
