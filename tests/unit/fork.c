/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * fork.c - tests that a child ignores its parent's waiters. The ghosts are nodes
 * without threads, since the sanitizers allow no threads after a threaded fork.
 */
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support.h"
#include "sync/mutex.h"

static struct aqs_mutex mutex;
static struct aqs_node *ghost;
static uint64_t parent_identity;
static int sections;

static void in_child(void (*body)(void))
{
	int status;

	parent_identity = aqs_identity();

	pid_t child = check_fork();

	ck_assert_int_ge(child, 0);
	if (child == 0) {
		body();
		_exit(0);
	}
	ck_assert_int_eq(waitpid(child, &status, 0), child);
	ck_assert_int_eq(status, 0);
}

static void expect_new_identity(void)
{
	ck_assert_uint_ne(aqs_epoch(aqs_identity()), aqs_epoch(parent_identity));
	ck_assert_uint_eq(aqs_tid(), (uint32_t)getpid());
	ck_assert_ptr_null(aqs_pool_find(ghost->ref));
	ck_assert_uint_gt(aqs_pool_get()->ref, ghost->ref);
}

static void expect_new_identity_twice(void)
{
	expect_new_identity();
	ghost = aqs_pool_get();
	in_child(expect_new_identity);
}

START_TEST(each_generation_has_its_own_identity_and_nodes)
{
	ck_assert_uint_eq(aqs_tid(), (uint32_t)getpid());
	ghost = aqs_pool_get();
	aqs_pool_put(ghost);
	in_child(expect_new_identity_twice);
	ck_assert_uint_eq(aqs_identity(), parent_identity);
	ck_assert_ptr_eq(aqs_pool_find(ghost->ref), ghost);
}
END_TEST

/* The kernel wipes only anonymous memory, so a file behind the page stands in for an old kernel. */
static void refuse_wiping(void)
{
	int file = memfd_create("identity", 0);

	ck_assert_int_eq(ftruncate(file, sizeof(aqs_wiped_page)), 0);
	ck_assert_ptr_eq(mmap(&aqs_wiped_page, sizeof(aqs_wiped_page), PROT_READ | PROT_WRITE,
			      MAP_PRIVATE | MAP_FIXED, file, 0),
			 &aqs_wiped_page);
	ck_assert(!aqs_os_wipe_on_fork(&aqs_wiped_page, sizeof(aqs_wiped_page)));
}

static __attribute__((noinline)) pid_t ask_identity_in_vfork_child(void)
{
	pid_t child = vfork(); /* NOLINT(clang-analyzer-security.insecureAPI.vfork): the subject */

	if (child == 0) {
		aqs_identity(); /* NOLINT(clang-analyzer-unix.Vfork) */
		_exit(0);
	}
	return child;
}

/* Both children have a new pid, but one of them runs in memory that its parent still uses. */
START_TEST(without_wiping_fork_renews_the_identity_and_vfork_does_not)
{
	int status;

	refuse_wiping();
	ghost = aqs_pool_get();
	in_child(expect_new_identity);

	pid_t child = ask_identity_in_vfork_child();

	ck_assert_int_eq(waitpid(child, &status, 0), child);
	ck_assert_int_eq(status, 0);
	ck_assert_uint_eq(aqs_identity(), parent_identity);
	ck_assert_ptr_eq(aqs_pool_find(ghost->ref), ghost);
}
END_TEST

static void lock_once(int number)
{
	(void)number;
	REQUIRE(aqs_mutex_lock(&mutex, NULL) == 0);
	sections++;
	REQUIRE(aqs_mutex_unlock(&mutex) == 0);
}

static void contend_among_ghosts(void)
{
	start_sleeper(lock_once);
	start_sleeper(lock_once);
	ck_assert_int_eq(aqs_mutex_unlock(&mutex), 0);
	join_threads();
	ck_assert_int_eq(sections, 2);
	ck_assert_uint_eq(ghost->status & AQS_FLAGS, 0);
	ck_assert_int_eq(aqs_mutex_destroy(&mutex), 0);
}

/* The fork catches one ghost asleep, and another in the middle of joining the queue. */
START_TEST(a_child_serves_only_its_own_waiters)
{
	const struct aqs_place place = {.key = aqs_key_of(&mutex.sync, AQS_LOCK_QUEUE)};

	aqs_fair_mode = _i;
	ck_assert_int_eq(aqs_mutex_lock(&mutex, NULL), 0);
	ghost = queue_node(place);
	aqs_bucket_of(place.key)->step |= aqs_pool_get()->ref | 1;
	mutex.sync.state |= AQS_SIGNAL_EXCLUSIVE | AQS_WANTED;
	in_child(contend_among_ghosts);
}
END_TEST

void add_fork_tests(TCase *tests)
{
	tcase_add_test(tests, each_generation_has_its_own_identity_and_nodes);
	tcase_add_test(tests, without_wiping_fork_renews_the_identity_and_vfork_does_not);
	add_in_both_modes(tests, a_child_serves_only_its_own_waiters);
}
