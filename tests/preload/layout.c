// SPDX-License-Identifier: LGPL-2.1-or-later
/* layout.c - what the bytes of an object must, and must not, hold. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"

#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	GARBAGE = 0xa5,
	SEM_SHARING = 8,
	NEW_COND_FLAGS = 28,
	OLD_COND_FLAGS = 36
};

static uint32_t word_at(const void *object, size_t offset)
{
	uint32_t word;

	memcpy(&word, (const char *)object + offset, sizeof(word));
	return word;
}

static void check_held_by_me(const struct lock *lock)
{
	EQUAL(lock->mutex.__data.__owner, gettid());
	CHECK(lock->mutex.__data.__lock != 0);
	if (variant_is("recursive"))
		EQUAL(lock->mutex.__data.__count, 1);
}

static int pass_checking_owner(void *lock)
{
	for (int i = 0; i < HAMMER_PASSES; i++) {
		OK(lock_take(lock));
		check_held_by_me(lock);
		OK(lock_release(lock));
	}
	return 0;
}

CASE_FOR(owner_is_truthful, ALL, MUTEX_TYPES)
{
	struct lock *lock = held_lock();
	int kind = lock->mutex.__data.__kind;
	struct task *waiters[3];

	check_held_by_me(lock);
	spawn_all_blocked(waiters, LENGTH(waiters), pass_checking_owner, lock);
	check_held_by_me(lock);
	EQUAL(lock->mutex.__data.__kind, kind);
	OK(lock_release(lock));
	join_all(waiters, LENGTH(waiters));
	EQUAL(lock->mutex.__data.__owner, 0);
	OK(lock_try(lock));
	check_held_by_me(lock);
	OK(lock_release(lock));
	OK(lock_time_out(lock));
	check_held_by_me(lock);
}

static int wait_checking_owner(void *argument)
{
	struct monitor *monitor = argument;

	OK(lock_take(&monitor->lock));
	OK(monitor_wait(monitor));
	check_held_by_me(&monitor->lock);
	return lock_release(&monitor->lock);
}

CASE_FOR(owner_is_truthful_across_a_wait, ALL, MUTEX_TYPES)
{
	struct monitor *monitor = new_monitor(variant());
	struct task *waiter = spawn_blocked(wait_checking_owner, monitor);

	EQUAL(monitor->lock.mutex.__data.__owner, 0);
	monitor_give(monitor, 1);
	OK(join(waiter));
}

CASE_FOR(count_is_the_depth, ALL, "recursive")
{
	struct lock *lock = held_lock();

	for (int depth = 2; depth <= 4; depth++) {
		OK(lock_take(lock));
		EQUAL(lock->mutex.__data.__count, depth);
	}
	for (int depth = 3; depth >= 0; depth--) {
		OK(lock_release(lock));
		EQUAL(lock->mutex.__data.__count, depth);
	}
}

CASE_FOR(init_ignores_old_bytes, ALL, PRIVATE_KINDS " " GLIBC_KINDS)
{
	struct lock lock;

	memset(&lock, GARBAGE, sizeof(lock));
	lock_init(&lock, variant());
	check_excludes(&lock);
}

CASE_FOR(cond_init_ignores_old_bytes, ALL, "default shared")
{
	struct monitor monitor;

	memset(&monitor, GARBAGE, sizeof(monitor));
	monitor_init(&monitor, "default", variant());
	check_ping_pong(&monitor);
}

static void *move(void *page, size_t size)
{
	void *copy = memcpy(map_page(MAP_PRIVATE), page, size);

	revoke_page(page);
	return copy;
}

CASE_FOR(idle_lock_may_be_moved, ALL, PRIVATE_KINDS)
{
	struct lock *lock = map_page(MAP_PRIVATE);

	lock_init(lock, variant());
	check_excludes(lock);
	OK(lock_take(lock));
	EQUAL(in_thread(lock_time_out, lock), ETIMEDOUT);
	OK(lock_release(lock));

	struct lock twin = *lock;

	lock = move(lock, sizeof(*lock));
	OK(lock_take(&twin));
	struct task *waiter = spawn_blocked(lock_pass, &twin);

	check_excludes(lock);
	OK(lock_release(&twin));
	OK(join(waiter));
}

CASE(idle_cond_may_be_moved, ALL)
{
	struct monitor *monitor = map_page(MAP_PRIVATE);

	monitor_init(monitor, "default", "default");
	check_ping_pong(monitor);
	EQUAL(monitor_time_out(monitor), ETIMEDOUT);
	check_ping_pong(move(monitor, sizeof(*monitor)));
}

/* On aarch64 the type is larger than the structure that its initialisers fill. */
CASE(mutex_padding_is_unused, ALL)
{
	const size_t used = sizeof(struct __pthread_mutex_s);
	struct lock lock, before;

	memset(&lock, GARBAGE, sizeof(lock));
	memset(&lock, 0, used);
	lock.family = MUTEX;
	before = lock;
	check_excludes(&lock);
	for (size_t offset = used; offset < sizeof(lock.rwlock); offset += sizeof(uint32_t))
		EQUAL(word_at(&lock, offset), word_at(&before, offset));
}

CASE_FOR(private_sem_never_looks_shared, ALL, "sem")
{
	struct lock *lock = held_lock();
	struct task *waiters[3];

	spawn_all_blocked(waiters, LENGTH(waiters), lock_pass, lock);
	EQUAL(word_at(&lock->sem, SEM_SHARING), 0);
	OK(lock_release(lock));
	join_all(waiters, LENGTH(waiters));
	EQUAL(word_at(&lock->sem, SEM_SHARING), 0);
}

CASE_FOR(private_cond_looks_shared_in_neither_layout, CORE, "default monotonic")
{
	struct monitor monitor;

	monitor_init(&monitor, "default", variant());
	for (int waiters = 0; waiters < 6; waiters++) {
		EQUAL(word_at(&monitor.cond, NEW_COND_FLAGS) & 1, 0);
		EQUAL(word_at(&monitor.cond, OLD_COND_FLAGS) & 1, 0);
		spawn_blocked(monitor_take, &monitor);
	}
}

/*
 * Only one layout is this glibc's, but a first wait in its code ignores the other's flag word.
 * glibc sleeps on a word inside the condition, which tells whose code ran.
 */
CASE_FOR(shared_cond_is_recognised, ALL, "old_layout new_layout")
{
	static struct monitor monitor;
	char *cond = (char *)&monitor.cond;

	lock_init(&monitor.lock, "shared");
	cond[variant_is("old_layout") ? OLD_COND_FLAGS : NEW_COND_FLAGS] = 1;
	const char *word = futex_call_of(spawn_blocked(monitor_take, &monitor)).address;

	CHECK(word >= cond && word < cond + sizeof(monitor.cond));
}

/* The static initialiser of glibc 2.41.0 leaves the last eight bytes unset. */
CASE(cond_tail_may_be_garbage, CORE)
{
	static struct monitor monitor;

	memset((char *)&monitor.cond + 40, GARBAGE, 8);
	check_ping_pong(&monitor);
	EQUAL(monitor_time_out(&monitor), ETIMEDOUT);
	OK(pthread_cond_destroy(&monitor.cond));
}
