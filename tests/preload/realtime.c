// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * realtime.c - SCHED_FIFO threads on one processor, where one that waits for a thread of lower
 * priority may wait for ever; and SCHED_DEADLINE. scheduling.c tries each way to such a policy.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
	LOW = 1,
	MIDDLE,
	HIGH,
	LEVELS = HIGH,
	WATCHDOG_SECONDS = 30
};

/* The kernel ends the process, whichever of its threads has the processor. */
static void wind_watchdog(void)
{
	alarm(WATCHDOG_SECONDS);
}

static void set_priority(int priority)
{
	struct sched_param param = {.sched_priority = priority};

	wind_watchdog();
	if (sched_setscheduler(0, SCHED_FIFO, &param) != 0)
		skip("needs the privilege to use SCHED_FIFO");
}

static struct monitor monitor;
static pthread_barrier_t barrier;
static atomic_int started;
static atomic_int finished;

static void use_cond(void)
{
	struct timespec soon = after_us(CLOCK_REALTIME, random_below(40));

	OK(pthread_cond_signal(&monitor.cond));
	OK(lock_take(&monitor.lock));
	OK(pthread_cond_broadcast(&monitor.cond));
	if (random_below(8) == 0)
		(void)pthread_cond_timedwait(&monitor.cond, &monitor.lock.mutex, &soon);
	OK(lock_release(&monitor.lock));
}

static void use_lock(void)
{
	struct lock *lock = &monitor.lock;

	if (lock_timed(lock, after_us(CLOCK_REALTIME, random_below(20))) == 0)
		OK(lock_release(lock));
	if (lock->family == RWLOCK) {
		OK(pthread_rwlock_rdlock(&lock->rwlock));
		OK(lock_release(lock));
	}
	OK(lock_take(lock));
	if (random_below(16) == 0)
		nap_us(1);
	OK(lock_release(lock));
}

/* The lowest is always busy. The others wake from timers, and so catch it at any instruction. */
static int work_at_own_level(void *unused)
{
	int priority = ++started;

	(void)unused;
	set_priority(priority);
	CHECK(pthread_barrier_wait(&barrier) <= 0);
	for (long round = 0; racing(round); round++) {
		if (priority > LOW) {
			wind_watchdog();
			nap_us(10 + random_below(60));
		}
		(variant_is("cond") ? use_cond : use_lock)();
	}
	for (int round = 0; round < 100; round++)
		CHECK(pthread_barrier_wait(&barrier) <= 0);
	finished++;
	return 0;
}

static void race_levels(void)
{
	pin_to_one_cpu();
	lock_init(&monitor.lock, variant_is("cond") ? "default" : variant());
	OK(pthread_barrier_init(&barrier, NULL, LEVELS));
	in_threads(LEVELS, work_at_own_level, NULL);
	EQUAL(finished, LEVELS);
}

CASE_FOR(no_livelock, ALL, "default adaptive sem cond")
{
	race_levels();
}

/* glibc's read-write lock does spin, unbounded, on a thread in the middle of a hand-over. */
CASE_FOR(no_livelock_among_readers_and_writers, CORE, "rwlock prefer_writer")
{
	race_levels();
}

/*
 * Inversion. The main thread has the middle priority. It preempts the low thread at a random
 * instruction, gives the high thread something to do, and hogs the processor until that is done.
 */

static struct lock request;
static atomic_long given, served;
static atomic_bool ending;

static void hog_until_served(void)
{
	struct timespec limit = after_us(CLOCK_THREAD_CPUTIME_ID, 1000 * MILLISECOND);

	for (long due = given; served < due;)
		if (has_passed(CLOCK_THREAD_CPUTIME_ID, limit))
			fail("a thread of high priority waits for one of low");
}

struct role {
	int priority;
	void (*step)(void);
};

static int play_role(void *argument)
{
	const struct role *role = argument;

	set_priority(role->priority);
	while (!ending)
		role->step();
	return 0;
}

static void become_middle(const char *kind)
{
	pin_to_one_cpu();
	set_priority(MIDDLE);
	monitor_init(&monitor, kind, "default");
	lock_init(&request, "sem");
	OK(lock_take(&request));
}

/* The high thread is left blocked. */
static void invert(void (*low)(void), void (*middle)(void), void (*high)(void))
{
	static struct role roles[2];

	roles[0] = (struct role){HIGH, high};
	roles[1] = (struct role){LOW, low};
	spawn_blocked(play_role, &roles[0]);
	struct task *lows[] = {spawn(play_role, &roles[1]), spawn(play_role, &roles[1])};

	for (long round = 0; racing(round) || !served; round++) {
		wind_watchdog();
		nap_us(10 + random_below(60));
		middle();
	}
	ending = true;
	join_all(lows, LENGTH(lows));
}

/* The two low threads keep queueing behind each other. */
static void contend(void)
{
	OK(lock_take(&monitor.lock));
	sched_yield();
	OK(lock_release(&monitor.lock));
	sched_yield();
}

static void pass_on_request(void)
{
	OK(lock_take(&request));
	OK(lock_pass(&monitor.lock));
	served++;
}

static void offer_the_lock(void)
{
	bool free_at_once = random_below(2);

	if (lock_try(&monitor.lock) != 0)
		return;
	given++;
	OK(lock_release(free_at_once ? &monitor.lock : &request));
	OK(lock_release(free_at_once ? &request : &monitor.lock));
	hog_until_served();
}

CASE_FOR(free_lock_is_had_at_once, ALL, "default sem")
{
	become_middle(variant());
	invert(contend, offer_the_lock, pass_on_request);
}

static void post(void)
{
	OK(lock_release(&request));
}

static void post_and_hog(void)
{
	given = served + 1;
	OK(lock_release(&request));
	hog_until_served();
}

static void take_post(void)
{
	OK(lock_take(&request));
	served++;
}

CASE(post_reaches_the_waiter, ALL)
{
	become_middle("default");
	invert(post, post_and_hog, take_post);
}

static void give_token(void)
{
	OK(lock_take(&monitor.lock));
	monitor.tokens++;
	if (variant_is("inherit"))
		OK(pthread_cond_signal(&monitor.cond));
	OK(lock_release(&monitor.lock));
	if (!variant_is("inherit"))
		OK(pthread_cond_signal(&monitor.cond));
}

static void signal_and_hog(void)
{
	if ((variant_is("inherit") ? lock_take : lock_try)(&monitor.lock) != 0)
		return;
	given = served + 1;
	monitor.tokens++;
	OK(pthread_cond_signal(&monitor.cond));
	OK(lock_release(&monitor.lock));
	hog_until_served();
}

static void take_token(void)
{
	OK(monitor_take(&monitor));
	served++;
}

CASE_FOR(signal_under_an_inheriting_mutex, ALL, "inherit")
{
	become_middle(variant());
	invert(give_token, signal_and_hog, take_token);
}

/* In glibc a second signal does not finish the first, so the waiter may be left asleep. */
CASE_FOR(waiter_retakes_a_free_mutex, CORE, "default")
{
	become_middle(variant());
	invert(give_token, signal_and_hog, take_token);
}

static int take_token_and_rouse_the_hog(void *unused)
{
	(void)unused;
	set_priority(HIGH);
	take_token();
	return lock_release(&request);
}

static int broadcast_from_below(void *unused)
{
	(void)unused;
	set_priority(LOW);
	return pthread_cond_broadcast(&monitor.cond);
}

/* The first waiter to run wakes the hog, and the broadcaster never runs again. */
CASE_FOR(broadcast_reaches_every_waiter, ALL, "default inherit")
{
	struct task *waiters[12];

	become_middle(variant());
	spawn_all_blocked(waiters, LENGTH(waiters), take_token_and_rouse_the_hog, NULL);
	given = monitor.tokens = LENGTH(waiters);
	struct task *broadcaster = spawn(broadcast_from_below, NULL);

	OK(lock_take(&request));
	hog_until_served();
	OK(join(broadcaster));
	join_all(waiters, LENGTH(waiters));
}

/* Order. */

static const int priorities[] = {1, 0, 3, 2, 3};
static const int by_priority[] = {2, 4, 3, 0, 1};
static int order[LENGTH(priorities)];

static int pass_at_priority(void *on_cond)
{
	int arrival = started++;

	if (priorities[arrival])
		set_priority(priorities[arrival]);
	OK(lock_take(&monitor.lock));
	if (on_cond)
		OK(monitor_wait(&monitor));
	order[finished] = arrival;
	finished++;
	return lock_release(&monitor.lock);
}

static void check_order(struct task **waiters)
{
	join_all(waiters, LENGTH(order));
	for (int i = 0; i < LENGTH(order); i++)
		EQUAL(order[i], by_priority[i]);
}

CASE_FOR(wake_order, ALL, "default sem inherit")
{
	struct task *waiters[LENGTH(order)];

	pin_to_one_cpu();
	lock_init(&monitor.lock, variant());
	OK(lock_take(&monitor.lock));
	spawn_all_blocked(waiters, LENGTH(waiters), pass_at_priority, NULL);
	OK(lock_release(&monitor.lock));
	check_order(waiters);
}

CASE_FOR(signal_order, ALL, WAIT_FORMS)
{
	struct task *waiters[LENGTH(order)];

	pin_to_one_cpu();
	spawn_all_blocked(waiters, LENGTH(waiters), pass_at_priority, &monitor.cond);
	for (int i = 0; i < LENGTH(waiters); i++) {
		monitor_give(&monitor, 1);
		AWAIT(finished > i);
	}
	check_order(waiters);
}

/* System calls. */

static void report_call(int signal_number)
{
	(void)signal_number;
	fail("made the forbidden system call");
}

/* For the calling thread. */
static void forbid(unsigned call)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ, call, 0, 1),
		BPF_STMT(BPF_RET, SECCOMP_RET_TRAP),
		BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
	};

	on_signal(SIGSYS, report_call, 0);
	if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
	    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){LENGTH(code), code}))
		skip("needs seccomp filters");
}

static int wait_in_every_way(void *locks)
{
	for (int i = 0; i < 3; i++)
		EQUAL(lock_time_out((struct lock *)locks + i), ETIMEDOUT);
	OK(monitor_play_odd(&monitor));
	for (int i = 0; i < 20; i++)
		CHECK(pthread_barrier_wait(&barrier) <= 0);
	return 0;
}

static void keep_waiting(task_body *body)
{
	static const char *const kinds[] = {"default", "sem", "rwlock"};
	struct lock locks[LENGTH(kinds)];

	wind_watchdog();
	OK(pthread_barrier_init(&barrier, NULL, 2));
	for (int i = 0; i < LENGTH(kinds); i++) {
		lock_init(&locks[i], kinds[i]);
		OK(lock_take(&locks[i]));
	}
	struct task *waiter = spawn(body, locks);

	OK(monitor_play_even(&monitor));
	for (int i = 0; i < 20; i++) {
		nap_us(100);
		CHECK(pthread_barrier_wait(&barrier) <= 0);
	}
	OK(join(waiter));
}

static int wait_under_sched_deadline(void *locks)
{
	/* The kernel's struct sched_attr: 2 ms in every 10. */
	const uint64_t attributes[6] = {
		sizeof(attributes) | (uint64_t)SCHED_DEADLINE << 32, [3] = 2000000, 10000000,
		10000000};

	if (syscall(SYS_sched_setattr, 0, attributes, 0) != 0)
		skip("needs the privilege, and every processor, to use SCHED_DEADLINE");
	forbid(SYS_sched_yield);
	return wait_in_every_way(locks);
}

/* A yield would cost it the rest of its period. */
CASE(deadline_thread_never_yields, ALL)
{
	keep_waiting(wait_under_sched_deadline);
}

static int wait_under_an_ordinary_policy(void *locks)
{
	OK(sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}));
	forbid(SYS_sched_getscheduler);
	forbid(SYS_sched_getparam);
	return wait_in_every_way(locks);
}

CASE(ordinary_policy_is_never_asked_for, ALL)
{
	keep_waiting(wait_under_an_ordinary_policy);
}
