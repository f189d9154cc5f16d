/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sync.c - aqs_sync_*, as aqs(3) describes them. A task's argument is its hook's. */
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>

#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"
#include "policies.h"

#define THREADS 6

static aqs_sync_t subject;

static int take(void *count)
{
	return aqs_sync_acquire(&subject, (uintptr_t)count, AQS_MODE_SHARED);
}

static int take_cancellably(void *count)
{
	return aqs_sync_acquire(&subject, (uintptr_t)count, AQS_MODE_SHARED | AQS_CANCELLABLE);
}

static int take_within_the_hour(void *count)
{
	struct timespec deadline = after_us(CLOCK_REALTIME, AN_HOUR);

	return aqs_sync_timed_acquire(&subject, (uintptr_t)count, AQS_MODE_SHARED | AQS_CANCELLABLE,
				      CLOCK_REALTIME, &deadline);
}

static int give(uint64_t count)
{
	return aqs_sync_release(&subject, count, AQS_MODE_SHARED);
}

static struct task *spawn_queued(task_body *body, uintptr_t argument)
{
	size_t before = aqs_sync_queue_length(&subject);
	struct task *task = spawn(body, (void *)argument);

	AWAIT(aqs_sync_queue_length(&subject) == before + 1);
	await_blocked(task);
	return task;
}

CASE(misuse, ALL)
{
	const struct aqs_hooks hooks = {own, disown, NULL, NULL}, none = {0};
	const struct timespec fine = {0}, bad = {.tv_nsec = 1000000000};

	EQUAL(aqs_sync_acquire(&subject, 1, 0), EINVAL);
	EQUAL(aqs_sync_release(NULL, 1, 0), EINVAL);
	EQUAL(aqs_sync_init(NULL, &hooks, 0, 0), EINVAL);
	EQUAL(aqs_sync_init(&subject, NULL, 0, 0), EINVAL);
	EQUAL(aqs_sync_init(&subject, &none, 0, 0), EINVAL);
	EQUAL(aqs_sync_init(&subject, &hooks, 0, AQS_MODE_SHARED), EINVAL);
	EQUAL(aqs_sync_init(&subject, &hooks, AQS_STATE_MAX + 1, 0), EOVERFLOW);
	init_lock(&subject);

	aqs_sync_t copy = subject;

	EQUAL(aqs_sync_try_acquire(&copy, 1, 0), EINVAL);
	EQUAL(aqs_sync_acquire(&subject, 1, AQS_FAIR), EINVAL);
	EQUAL(aqs_sync_try_acquire(&subject, 1, AQS_CANCELLABLE), EINVAL);
	EQUAL(aqs_sync_release(&subject, 1, AQS_CANCELLABLE), EINVAL);
	EQUAL(aqs_sync_acquire(&subject, 1, AQS_MODE_SHARED), ENOTSUP);
	EQUAL(aqs_sync_release(&subject, 1, AQS_MODE_SHARED), ENOTSUP);
	EQUAL(aqs_sync_timed_acquire(&subject, 1, 0, CLOCK_REALTIME, NULL), EINVAL);
	EQUAL(aqs_sync_timed_acquire(&subject, 1, 0, CLOCK_REALTIME, &bad), EINVAL);
	EQUAL(aqs_sync_timed_acquire(&subject, 1, 0, CLOCK_BOOTTIME, &fine), EINVAL);
	EQUAL(aqs_sync_acquire(&subject, AQS_STATE_MAX + 1, 0), EOVERFLOW);
	EQUAL(aqs_sync_release(&subject, 1, 0), EPERM);
	EQUAL(aqs_sync_state(&subject), 0);
	OK(aqs_sync_destroy(&subject));
	EQUAL(aqs_sync_destroy(&subject), EINVAL);
	EQUAL(aqs_sync_state(&subject), UINT64_MAX);
}

CASE_FOR(state_is_all_the_users, ALL, ORDERS)
{
	const struct aqs_hooks hooks = {own, disown, NULL, NULL};
	uint64_t expected = 1;

	init_semaphore(&subject, AQS_STATE_MAX - 1);

	struct task *task = spawn_queued(take, AQS_STATE_MAX);

	EQUAL(aqs_sync_destroy(&subject), EBUSY);
	EQUAL(aqs_sync_init(&subject, &hooks, 0, 0), EBUSY);
	EQUAL(give(2), EOVERFLOW);
	EQUAL(aqs_sync_compare_and_set(&subject, &expected, 5), EAGAIN);
	EQUAL(expected, AQS_STATE_MAX - 1);
	EQUAL(aqs_sync_compare_and_set(&subject, &expected, AQS_STATE_MAX + 1), EOVERFLOW);
	OK(aqs_sync_compare_and_set(&subject, &expected, AQS_STATE_MAX));
	OK(join(task));
	EQUAL(aqs_sync_state(&subject), 0);
	CHECK(!aqs_sync_has_queued(&subject));
}

CASE(barging_serves_whoever_fits, ALL)
{
	init_semaphore(&subject, 0);

	struct task *large = spawn_queued(take, 3), *small = spawn_queued(take, 1);
	long switches = switches_of(large);

	OK(give(2));
	OK(join(small));
	OK(take((void *)1));
	EQUAL(switches_of(large), switches);
	OK(give(3));
	OK(join(large));
}

CASE_FOR(only_a_try_passes_the_queue, ALL, "fair")
{
	init_semaphore(&subject, 2);

	struct task *large = spawn_queued(take, 3), *small = spawn_queued(take, 1);

	OK(aqs_sync_try_acquire(&subject, 2, AQS_MODE_SHARED));
	EQUAL(aqs_sync_try_acquire(&subject, 1, AQS_MODE_SHARED), EBUSY);
	OK(give(3));
	OK(join(large));
	EQUAL(aqs_sync_queue_length(&subject), 1);
	OK(give(1));
	OK(join(small));
}

static int lock_and_log(void *self)
{
	static uintptr_t last = 1;

	OK(aqs_sync_acquire(&subject, (uintptr_t)self, 0));
	EQUAL(self, ++last);
	return aqs_sync_release(&subject, (uintptr_t)self, 0);
}

CASE_FOR(sleepers_are_served_in_order, ALL, ORDERS)
{
	struct task *tasks[THREADS];

	init_lock(&subject);
	OK(aqs_sync_acquire(&subject, 1, 0));
	for (uintptr_t i = 0; i < THREADS; i++)
		tasks[i] = spawn_queued(lock_and_log, i + 2);
	EQUAL(aqs_sync_acquire(&subject, 1, 0), EDEADLK);
	OK(aqs_sync_release(&subject, 1, 0));
	join_all(tasks, THREADS);
}

static int lock(void *self)
{
	return aqs_sync_acquire(&subject, (uintptr_t)self, 0);
}

CASE_FOR(a_hooks_error_ends_waits, ALL, ORDERS)
{
	uint64_t owner = 1;

	init_lock(&subject);
	OK(lock((void *)1));

	struct task *first = spawn_queued(lock, 2), *second = spawn_queued(lock, 3);

	OK(aqs_sync_compare_and_set(&subject, &owner, CLOSED));
	EQUAL(join(first), EPIPE);
	EQUAL(join(second), EPIPE);
	EQUAL(aqs_sync_state(&subject), CLOSED);
}

CASE_FOR(deadlines, ALL, ORDERS)
{
	const struct timespec past = {.tv_sec = -1};

	init_semaphore(&subject, 1);
	errno = EDOM;
	for (clockid_t clock = CLOCK_REALTIME; clock <= CLOCK_MONOTONIC; clock++) {
		for (int flags = 0; flags <= AQS_CANCELLABLE; flags += AQS_CANCELLABLE) {
			struct timespec soon = after_us(clock, 3 * MILLISECOND);

			EQUAL(aqs_sync_timed_acquire(&subject, 2, AQS_MODE_SHARED | flags, clock,
						     &soon),
			      ETIMEDOUT);
			CHECK(has_passed(clock, soon));
		}
	}
	EQUAL(errno, EDOM);
	OK(aqs_sync_timed_acquire(&subject, 1, AQS_MODE_SHARED, CLOCK_REALTIME, &past));
	EQUAL(aqs_sync_timed_acquire(&subject, 1, AQS_MODE_SHARED, CLOCK_REALTIME, &past),
	      ETIMEDOUT);
	OK(aqs_sync_destroy(&subject));
}

CASE_FOR(only_the_flag_lets_a_wait_be_cancelled, ALL, ORDERS)
{
	init_semaphore(&subject, 0);

	struct task *tasks[] = {spawn_queued(take_cancellably, 1),
				spawn_queued(take_within_the_hour, 1), spawn_queued(take, 1),
				spawn_queued(take_cancellably, 1)};

	for (int i = 0; i < LENGTH(tasks); i++) {
		interrupt(tasks[i], 0);
		await_blocked(tasks[i]);
	}
	for (int i = 0; i < 3; i++)
		cancel(tasks[i]);
	EQUAL(join(tasks[0]), CANCELLED);
	EQUAL(join(tasks[1]), CANCELLED);
	EQUAL(aqs_sync_queue_length(&subject), 2);
	OK(give(2));
	OK(join(tasks[3]));
	join(tasks[2]);
	EQUAL(aqs_sync_state(&subject), 0);
}

static void give_one(int signal_number)
{
	(void)signal_number;
	give(1);
}

CASE_FOR(a_waiters_own_handler_releases, ALL, ORDERS)
{
	init_semaphore(&subject, 0);
	on_signal(SIGALRM, give_one, 0);

	struct task *task = spawn_queued(take, 1);

	send_signal(task, SIGALRM);
	OK(join(task));
}

static int use_without_ghosts(void *unused)
{
	(void)unused;
	return aqs_sync_has_queued(&subject) || give(1) || take((void *)1);
}

CASE_FOR(a_forked_child_has_no_waiters, ALL, ORDERS)
{
	init_semaphore(&subject, 0);

	struct task *task = spawn_queued(take, 1);

	reap(spawn_process(use_without_ghosts, NULL));
	OK(give(1));
	OK(join(task));
}

static int open_gate(void *gate)
{
	jitter_us(100);
	return aqs_sync_release(gate, 1, AQS_MODE_SHARED);
}

CASE_FOR(freed_as_soon_as_acquired, ALL, ORDERS)
{
	for (long round = 0; racing(round); round++) {
		aqs_sync_t *gate = map_page(MAP_PRIVATE);

		init_semaphore(gate, 0);

		struct task *task = spawn(open_gate, gate);

		OK(aqs_sync_acquire(gate, 1, AQS_MODE_SHARED));
		OK(aqs_sync_destroy(gate));
		revoke_page(gate);
		OK(join(task));
	}
}

static int pass_if_open(uint64_t *open, uint64_t unused)
{
	(void)unused;
	return *open ? 0 : EBUSY;
}

/* Later rounds sleep in another way than the first, once the hook is known to admit all. */
CASE_FOR(one_release_frees_a_crowd, ALL, ORDERS)
{
	const struct aqs_hooks hooks = {NULL, NULL, pass_if_open, give_permits};
	struct task *tasks[THREADS];

	for (int round = 0; round < 3; round++) {
		struct timespec soon = after_us(CLOCK_MONOTONIC, MILLISECOND);

		OK(aqs_sync_init(&subject, &hooks, 0, order()));
		for (int i = 0; i < THREADS; i++)
			tasks[i] = spawn_queued(i % 3 ? take : take_cancellably, 0);
		interrupt(tasks[1], 0);
		EQUAL(aqs_sync_timed_acquire(&subject, 0, AQS_MODE_SHARED, CLOCK_MONOTONIC, &soon),
		      ETIMEDOUT);
		OK(give(1));
		join_all(tasks, THREADS);
	}
}

/* A policy with no sense to it: whom a state admits, and what that leaves, are arbitrary. */
static int scramble(uint64_t *state, uint64_t arg)
{
	uint64_t hash = (*state * 31 + arg + 1) * UINT64_C(0x9e3779b97f4a7c15);

	if (hash >> 62)
		return EBUSY;
	*state = hash >> 54;
	return 0;
}

static int take_either_way(void *arg)
{
	return aqs_sync_acquire(&subject, (uintptr_t)arg, (int)((uintptr_t)arg & AQS_MODE_SHARED));
}

static bool is_admitted(uint64_t arg)
{
	uint64_t state = aqs_sync_state(&subject);

	return scramble(&state, arg) == 0;
}

CASE(no_policy_loses_a_wake_up, ALL)
{
	const struct aqs_hooks hooks = {scramble, NULL, scramble, NULL};
	struct task *tasks[THREADS] = {0};
	uintptr_t args[THREADS];

	OK(aqs_sync_init(&subject, &hooks, 0, AQS_BARGING));
	for (long round = 0; racing(round); round++) {
		for (int i = 0; i < THREADS; i++) {
			if (tasks[i] && !has_returned(tasks[i]))
				continue;
			if (tasks[i])
				OK(join(tasks[i]));
			args[i] = (uintptr_t)random_below(8);
			tasks[i] = spawn(take_either_way, (void *)args[i]);
		}
		nap_us(random_below(200));

		uint64_t state = aqs_sync_state(&subject);

		aqs_sync_compare_and_set(&subject, &state, (uint64_t)random_below(256));
		for (int i = 0; i < THREADS; i++)
			AWAIT(has_returned(tasks[i]) || !is_admitted(args[i]));
	}
}

static int borrow_permits(void *unused)
{
	static atomic_long in_use;

	(void)unused;
	for (long round = 0; racing(round); round++) {
		long count = 1 + random_below(4);
		struct timespec soon = after_us(CLOCK_MONOTONIC, random_below(100));
		int error =
			round % 2 ? take((void *)count)
				  : aqs_sync_timed_acquire(&subject, (uint64_t)count,
							   AQS_MODE_SHARED, CLOCK_MONOTONIC, &soon);

		if (error == ETIMEDOUT)
			continue;
		OK(error);
		CHECK(atomic_fetch_add(&in_use, count) + count <= 4);
		nap_us(random_below(20));
		in_use -= count;
		OK(give((uint64_t)count));
	}
	return 0;
}

CASE_FOR(permits_are_conserved, ALL, ORDERS)
{
	init_semaphore(&subject, 4);
	in_threads(THREADS, borrow_permits, NULL);
	EQUAL(aqs_sync_state(&subject), 4);
	OK(aqs_sync_destroy(&subject));
}
