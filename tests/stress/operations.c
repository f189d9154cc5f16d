// SPDX-License-Identifier: LGPL-2.1-or-later
/* operations.c - the shared objects of the stress mix, and what threads do to them. */
#include "operations.h"

#include "../preload/harness/case.h"
#include "../preload/harness/monitor.h"
#include "../preload/harness/process.h"
#include "../preload/harness/task.h"
#include "../preload/harness/timing.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
	WRITER = -1000
};

static const char *const lock_kinds[] = {"default", "adaptive", "recursive", "errorcheck",
					 "sem",     "mtx",      "rwlock",    "shared"};
static const char *const rwlock_kinds[] = {"rwlock", "prefer_writer"};
static const char *const pool_kinds[][2] = {
	{"default", "default"}, {"errorcheck", "default"}, {"recursive", "default"},
	{"mtx", "default"},     {"robust", "default"},     {"default", "shared"},
};

struct watched_lock {
	struct lock lock;
	atomic_int inside; /* one for each reader, WRITER for an exclusive holder */
	atomic_long writes;
};

/* Tokens, which threads borrow and return. A monitor with an mtx uses the cnd. */
struct pool {
	struct monitor monitor;
	cnd_t cnd;
};

static struct watched_lock locks[LENGTH(lock_kinds)], rwlocks[LENGTH(rwlock_kinds)];
static struct pool pools[LENGTH(pool_kinds)];
static struct lock permits, mail, fork_lock;
static atomic_int borrowers;
static atomic_long unread_mail;
static long first_in_use, count_in_use;
static int capacity; /* of each pool, and of the permits */
static long nap_rarity;

#define ONE_OF(array) (&(array)[(first_in_use + random_below(count_in_use)) % LENGTH(array)])

static bool one_in(long count)
{
	return random_below(count) == 0;
}

static void dawdle(void)
{
	if (one_in(500))
		nap_us(random_below(2000));
	else if (one_in(nap_rarity))
		nap_us(1);
	else if (one_in(50))
		sched_yield();
	else if (one_in(3))
		jitter_us(10);
}

static struct timespec soon(clockid_t clock)
{
	return after_us(clock, random_below(one_in(8) ? 2000 : 100));
}

/* Takes the lock in a random way. False if that way was allowed to fail, and did. */
static bool take_somehow(struct lock *lock)
{
	int error;

	if (one_in(6)) {
		error = lock_try(lock);
		CHECK(error == 0 || error == EBUSY);
	} else if (one_in(4)) {
		bool monotonic = lock->family != MTX && one_in(2);
		clockid_t clock = monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME;
		struct timespec deadline = soon(clock);

		error = monotonic ? lock_clocked(lock, clock, deadline)
				  : lock_timed(lock, deadline);
		CHECK(error == 0 || (error == ETIMEDOUT && has_passed(clock, deadline)) ||
		      (error == EINTR && lock->family == SEM));
	} else {
		error = lock_take(lock);
		CHECK(error == 0 || (error == EINTR && lock->family == SEM));
	}
	return error == 0;
}

static void write_under(struct watched_lock *watched)
{
	if (!take_somehow(&watched->lock))
		return;
	EQUAL(atomic_fetch_add(&watched->inside, WRITER), 0);
	long before = watched->lock.guarded;

	dawdle();
	watched->lock.guarded = before + 1;
	watched->writes++;
	watched->inside -= WRITER;
	OK(lock_release(&watched->lock));
}

static void exclude(void)
{
	write_under(ONE_OF(locks));
}

static void write_rwlock(void)
{
	write_under(ONE_OF(rwlocks));
}

static void read_rwlock(void)
{
	struct watched_lock *watched = ONE_OF(rwlocks);
	pthread_rwlock_t *rwlock = &watched->lock.rwlock;
	struct timespec deadline = soon(CLOCK_REALTIME);
	int error = one_in(6)   ? pthread_rwlock_tryrdlock(rwlock)
		    : one_in(4) ? pthread_rwlock_timedrdlock(rwlock, &deadline)
				: pthread_rwlock_rdlock(rwlock);

	if (error == EBUSY || error == ETIMEDOUT)
		return;
	OK(error);
	CHECK(watched->inside++ >= 0);
	dawdle();
	if (watched == &rwlocks[0] && one_in(4)) { /* only the default kind may be re-entered */
		OK(pthread_rwlock_rdlock(rwlock));
		OK(pthread_rwlock_unlock(rwlock));
	}
	EQUAL(watched->lock.guarded, watched->writes);
	watched->inside--;
	OK(pthread_rwlock_unlock(rwlock));
}

static void nest(void)
{
	static pthread_mutex_t outer = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
	long depth = 1 + random_below(3);

	for (long i = 0; i < depth; i++)
		OK(pthread_mutex_lock(&outer));
	exclude();
	EQUAL(outer.__data.__count, depth);
	for (long i = 0; i < depth; i++)
		OK(pthread_mutex_unlock(&outer));
}

static void borrow_permit(void)
{
	if (!take_somehow(&permits))
		return;
	int cancel_state;

	OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state));
	CHECK(++borrowers <= capacity);
	dawdle();
	borrowers--;
	OK(lock_release(&permits));
	OK(pthread_setcancelstate(cancel_state, NULL));
}

static void await_token_in_c11(struct pool *pool)
{
	mtx_t *mtx = &pool->monitor.lock.mtx;

	while (pool->monitor.tokens == 0) {
		struct timespec deadline = soon(CLOCK_REALTIME);
		int result = one_in(3) ? cnd_timedwait(&pool->cnd, mtx, &deadline)
				       : cnd_wait(&pool->cnd, mtx);

		CHECK(result == thrd_success || result == thrd_timedout);
	}
}

static void await_token(struct monitor *monitor)
{
	pthread_mutex_t *mutex = &monitor->lock.mutex;

	while (monitor->tokens == 0) {
		struct timespec deadline = soon(CLOCK_REALTIME);
		int error = one_in(3) ? pthread_cond_timedwait(&monitor->cond, mutex, &deadline)
				      : pthread_cond_wait(&monitor->cond, mutex);

		CHECK(error == 0 || error == ETIMEDOUT);
	}
}

static void wake_in(struct pool *pool)
{
	if (pool->monitor.lock.family == MTX)
		EQUAL((one_in(5) ? cnd_broadcast : cnd_signal)(&pool->cnd), thrd_success);
	else
		OK((one_in(5) ? pthread_cond_broadcast : pthread_cond_signal)(&pool->monitor.cond));
}

static void release(void *lock)
{
	OK(lock_release(lock));
}

static void take_token(struct pool *pool)
{
	OK(lock_take(&pool->monitor.lock));
	pthread_cleanup_push(release, &pool->monitor.lock);
	if (pool->monitor.lock.family == MTX)
		await_token_in_c11(pool);
	else
		await_token(&pool->monitor);
	pool->monitor.tokens--;
	pthread_cleanup_pop(1);
}

static void borrow_token(void)
{
	struct pool *pool = ONE_OF(pools);
	bool wake_inside = one_in(2);
	int cancel_state;

	take_token(pool);
	OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state));
	dawdle();
	OK(lock_take(&pool->monitor.lock));
	CHECK(++pool->monitor.tokens <= capacity);
	if (wake_inside)
		wake_in(pool);
	OK(lock_release(&pool->monitor.lock));
	if (!wake_inside)
		wake_in(pool);
	OK(pthread_setcancelstate(cancel_state, NULL));
}

void post_from_handler(int signal_number)
{
	int saved = errno, cancel_state;

	(void)signal_number;
	unread_mail++;
	check_equal(lock_release(&mail), 0);
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
	if (unread_mail % 8 == 0)
		nap_us(100);
	pthread_setcancelstate(cancel_state, NULL);
	errno = saved;
}

static void exchange_mail(void)
{
	if (one_in(3)) {
		unread_mail++;
		OK(lock_release(&mail));
	} else if (lock_timed(&mail, after_us(CLOCK_REALTIME, random_below(50))) == 0) {
		CHECK(--unread_mail >= 0);
	}
}

void go_on_beside_a_stopped_thread(void)
{
	struct lock *lock = &ONE_OF(locks)->lock;

	/* glibc's read-write lock spins, past any deadline, on a hand-over that is half done. */
	if ((mode_is(CORE) || lock->family != RWLOCK) &&
	    lock_timed(lock, soon(CLOCK_REALTIME)) == 0)
		OK(lock_release(lock));
	exchange_mail();
	exchange_mail();
}

static int borrow_until_cancelled(void *seed)
{
	seed_this_thread(*(unsigned *)seed);
	/* glibc can lose a semaphore's wake-up to a cancelled waiter. */
	void (*borrow)(void) = mode_is(CORE) && one_in(2) ? borrow_permit : borrow_token;

	for (;;) {
		borrow();
		pthread_testcancel();
	}
	return 0;
}

static void cancel_a_borrower(void)
{
	unsigned seed = (unsigned)random_below(RAND_MAX);
	struct task *victim = spawn(borrow_until_cancelled, &seed);

	nap_us(random_below(300));
	cancel(victim);
	EQUAL(join(victim), CANCELLED);
}

static void unmap_after_hand_over(void)
{
	struct lock *lock = map_page(MAP_PRIVATE);

	lock_init(lock, one_in(2) ? "sem" : "default");
	OK(lock_take(lock));
	struct task *releaser = spawn(lock_release, lock);

	while (!take_somehow(lock))
		continue;
	OK(munmap(lock, sizeof(*lock)));
	OK(join(releaser));
}

static int release_and_pass(void *lock)
{
	OK(lock_release(lock));
	return lock_pass(lock);
}

static void fork_holding_a_lock(void)
{
	OK(lock_take(&fork_lock));
	pid_t child = spawn_process(release_and_pass, &fork_lock);

	OK(lock_release(&fork_lock));
	reap(child);
}

const struct operation operations[OPERATION_COUNT] = {
	{"exclude", exclude, 1},
	{"nest", nest, 1},
	{"read", read_rwlock, 1},
	{"write", write_rwlock, 1},
	{"borrow a permit", borrow_permit, 1},
	{"borrow a token", borrow_token, 1},
	{"exchange mail", exchange_mail, 2},
	{"cancel", cancel_a_borrower, 20},
	{"unmap", unmap_after_hand_over, 40},
	{"fork", fork_holding_a_lock, 400},
};

static void create_locks(struct watched_lock *watched, const char *const *kinds, int count)
{
	for (int i = 0; i < count; i++) {
		lock_init(&watched[i].lock, kinds[i]);
		watched[i].writes = 0;
	}
}

static void create_sem(struct lock *lock, unsigned value)
{
	lock->family = SEM;
	OK(sem_init(&lock->sem, 0, value));
}

void objects_create(int spread)
{
	first_in_use = random_below(LENGTH(locks) * LENGTH(pools));
	count_in_use = spread;
	capacity = one_in(3) ? 2 : 1;
	nap_rarity = 4L << random_below(8);
	create_locks(locks, lock_kinds, LENGTH(locks));
	create_locks(rwlocks, rwlock_kinds, LENGTH(rwlocks));
	for (int i = 0; i < LENGTH(pools); i++) {
		monitor_init(&pools[i].monitor, pool_kinds[i][0], pool_kinds[i][1]);
		EQUAL(cnd_init(&pools[i].cnd), thrd_success);
		pools[i].monitor.tokens = capacity;
	}
	create_sem(&permits, capacity);
	create_sem(&mail, 0);
	unread_mail = 0;
}

static void destroy_lock(struct lock *lock)
{
	OK(lock_try(lock));
	OK(lock_release(lock));
	OK(lock_destroy(lock));
}

static void destroy_locks(struct watched_lock *watched, int count)
{
	for (int i = 0; i < count; i++) {
		EQUAL(watched[i].lock.guarded, watched[i].writes);
		destroy_lock(&watched[i].lock);
	}
}

static void destroy_sem(struct lock *lock, long expected)
{
	int value;

	OK(sem_getvalue(&lock->sem, &value));
	EQUAL(value, expected);
	OK(lock_destroy(lock));
}

void objects_destroy(void)
{
	destroy_locks(locks, LENGTH(locks));
	destroy_locks(rwlocks, LENGTH(rwlocks));
	for (int i = 0; i < LENGTH(pools); i++) {
		EQUAL(pools[i].monitor.tokens, capacity);
		OK(pthread_cond_destroy(&pools[i].monitor.cond));
		cnd_destroy(&pools[i].cnd);
		destroy_lock(&pools[i].monitor.lock);
	}
	destroy_sem(&permits, capacity);
	destroy_sem(&mail, unread_mail);
}
