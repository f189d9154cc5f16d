// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * lifetime.c - objects that vanish the instant POSIX allows it. Each lives on a page of its own,
 * so a late access is a fault.
 */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/process.h"
#include "harness/task.h"
#include "harness/timing.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	USERS = 3,
	MOST_PAGES = 30000
};

/*
 * The window between a release and a late access is a few instructions wide, and revoking a page
 * takes far longer. A frequent timer whose handler sleeps holds a thread inside such a window.
 */
static void stall(int signal_number)
{
	int saved = errno;

	(void)signal_number;
	nap_us(30);
	errno = saved;
}

static void stall_this_thread_often(void)
{
	struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGALRM};
	struct itimerspec period = {.it_interval.tv_nsec = 400000, .it_value.tv_nsec = 1000};
	timer_t timer;

	event._sigev_un._tid = gettid();
	on_signal(SIGALRM, stall, SA_RESTART);
	OK(timer_create(CLOCK_MONOTONIC, &event, &timer));
	OK(timer_settime(timer, 0, &period, NULL));
}

/* A crew of threads that all run one function on each new page. */
static struct {
	void (*use)(void *page, int member);
	void *_Atomic page;
	atomic_int members, done;
	atomic_bool stopping;
} crew;

static int serve_in_crew(void *unused)
{
	int member = crew.members++;
	void *previous = NULL;

	(void)unused;
	stall_this_thread_often();
	while (!crew.stopping) {
		void *page = crew.page;

		if (page == previous) {
			sched_yield();
			continue;
		}
		crew.use(page, member);
		previous = page;
		crew.done++;
	}
	return 0;
}

static void race(int members, void (*prepare)(void *page), void (*use)(void *page, int member))
{
	struct task *tasks[USERS];

	crew.use = use;
	spawn_all(tasks, members - 1, serve_in_crew, NULL);
	for (long round = 0; round < MOST_PAGES && racing(round); round++) {
		void *page = map_page(MAP_PRIVATE);

		prepare(page);
		crew.done = 0;
		crew.page = page;
		use(page, members - 1);
		while (crew.done < members - 1)
			sched_yield();
	}
	crew.stopping = true;
	join_all(tasks, members - 1);
}

static void prepare_lock(void *page)
{
	lock_init(page, variant());
}

static void drop_reference(void *page, int member)
{
	struct lock *lock = page;

	(void)member;
	OK(lock_take(lock));
	bool last = ++lock->guarded == USERS;

	jitter_us(random_below(8) ? 3 : 150);
	OK(lock_release(lock));
	if (last) {
		OK(lock_destroy(lock));
		revoke_page(page);
	}
}

CASE_FOR(last_user_unmaps_the_lock, ALL, EACH_FAMILY " recursive")
{
	race(USERS, prepare_lock, drop_reference);
}

static void prepare_rwlock(void *page)
{
	lock_init(page, "rwlock");
}

static void read_or_unmap(void *page, int member)
{
	static atomic_int readers;
	struct lock *lock = page;

	if (member < USERS - 1) {
		OK(pthread_rwlock_rdlock(&lock->rwlock));
		readers++;
		jitter_us(100);
		OK(lock_release(lock));
		return;
	}
	while (readers < USERS - 1)
		sched_yield();
	readers = 0;
	OK(lock_pass(lock));
	OK(lock_destroy(lock));
	revoke_page(page);
}

CASE(writer_unmaps_after_the_last_reader, ALL)
{
	race(USERS, prepare_rwlock, read_or_unmap);
}

static void prepare_empty_sem(void *page)
{
	OK(sem_init(page, 0, 0));
}

static void post_or_unmap(void *page, int member)
{
	if (member < USERS - 1) {
		jitter_us(100);
		OK(sem_post(page));
		return;
	}
	for (int i = 0; i < USERS - 1; i++)
		OK(sem_wait(page));
	OK(sem_destroy(page));
	revoke_page(page);
}

CASE(waiter_unmaps_the_semaphore, ALL)
{
	race(USERS, prepare_empty_sem, post_or_unmap);
}

static void prepare_barrier(void *page)
{
	OK(pthread_barrier_init(page, NULL, USERS));
}

static void meet_and_unmap(void *page, int member)
{
	jitter_us(100);
	int result = pthread_barrier_wait(page);

	if (variant_is("serial") ? result == PTHREAD_BARRIER_SERIAL_THREAD : member == 0) {
		OK(pthread_barrier_destroy(page));
		revoke_page(page);
	}
}

CASE_FOR(any_waiter_unmaps_the_barrier, ALL, "serial any")
{
	race(USERS, prepare_barrier, meet_and_unmap);
}

/* Guards conditions that live on their own pages. */
static struct lock guard;
static int waiting;
static bool cond_is_gone;

static void prepare_cond(void *page)
{
	cond_init(page, "default");
	waiting = 0;
	cond_is_gone = false;
}

static void take_guard_when_all_wait(int waiters)
{
	for (;;) {
		OK(lock_take(&guard));
		if (waiting == waiters)
			return;
		OK(lock_release(&guard));
		sched_yield();
	}
}

static void expire_or_broadcast(void *page, int member)
{
	if (member == USERS - 1) {
		take_guard_when_all_wait(USERS - 1);
		jitter_us(150);
		cond_is_gone = true;
		OK(pthread_cond_broadcast(page));
		OK(pthread_cond_destroy(page));
		memset(page, 0xff, sizeof(pthread_cond_t));
		revoke_page(page);
	} else {
		OK(lock_take(&guard));
		waiting++;
		while (!cond_is_gone) {
			struct timespec soon = after_us(CLOCK_REALTIME, random_below(100));
			int error = pthread_cond_timedwait(page, &guard.mutex, &soon);

			CHECK(error == 0 || error == ETIMEDOUT);
		}
	}
	OK(lock_release(&guard));
}

CASE_FOR(cond_unmapped_after_broadcast_as_waiters_expire, ALL, "default shared")
{
	lock_init(&guard, variant());
	race(USERS, prepare_cond, expire_or_broadcast);
}

static void release_guard(void *unused)
{
	(void)unused;
	OK(lock_release(&guard));
}

static int wait_until_gone(void *page)
{
	OK(lock_take(&guard));
	pthread_cleanup_push(release_guard, NULL);
	waiting++;
	while (!cond_is_gone)
		OK(pthread_cond_wait(page, &guard.mutex));
	pthread_cleanup_pop(1);
	return 0;
}

CASE(cond_unmapped_after_broadcast_as_waiters_are_cancelled, ALL)
{
	struct task *waiters[USERS];

	lock_init(&guard, "errorcheck");
	for (long round = 0; round < MOST_PAGES && racing(round); round++) {
		void *page = map_page(MAP_PRIVATE);

		prepare_cond(page);
		spawn_all(waiters, USERS, wait_until_gone, page);
		take_guard_when_all_wait(USERS);
		cancel(waiters[0]);
		jitter_us(60);
		cond_is_gone = true;
		OK(pthread_cond_broadcast(page));
		cancel(waiters[1]);
		OK(pthread_cond_destroy(page));
		revoke_page(page);
		OK(lock_release(&guard));
		for (int i = 0; i < USERS; i++)
			join(waiters[i]);
	}
}

static void prepare_mutex(void *page)
{
	lock_init(page, "default");
}

/* The signaller never holds the mutex at the end, so the waiter may free it once it is awake. */
static void signal_or_unmap_mutex(void *page, int member)
{
	static pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
	static atomic_bool about_to_wait;
	struct lock *lock = page;

	if (member == 0) {
		while (!atomic_exchange(&about_to_wait, false))
			sched_yield();
		OK(lock_pass(lock));
		jitter_us(100);
		OK(pthread_cond_signal(&cond));
		return;
	}
	OK(lock_take(lock));
	about_to_wait = true;
	while (lock->guarded == 0)
		OK(pthread_cond_wait(&cond, &lock->mutex));
	OK(lock_release(lock));
	OK(lock_destroy(lock));
	revoke_page(page);
}

CASE(signalled_waiter_unmaps_the_mutex, ALL)
{
	race(2, prepare_mutex, signal_or_unmap_mutex);
}
