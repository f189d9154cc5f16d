/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* mutex.c - see mutex.h. */
#include "sync/mutex.h"

#include <errno.h>

#define DESTROYED UINT32_MAX
#define DEPTH_ONE (UINT64_C(1) << 32)

static bool try_acquire(uint64_t *state, enum aqs_mode mode)
{
	(void)mode;
	if (*state & AQS_MUTEX_HELD)
		return false;
	*state |= AQS_MUTEX_HELD;
	return true;
}

static int try_release(uint64_t *state)
{
	if (!(*state & AQS_MUTEX_HELD))
		return EPERM;
	*state &= ~AQS_MUTEX_HELD;
	return 0;
}

static const struct aqs_policy policy = {
	.try_acquire = try_acquire,
	.modes = AQS_SIGNAL_EXCLUSIVE,
};

static uint32_t get(const _Atomic uint32_t *field)
{
	return atomic_load_explicit(field, memory_order_relaxed);
}

static void set(_Atomic uint32_t *field, uint32_t value)
{
	atomic_store_explicit(field, value, memory_order_relaxed);
}

static bool is_plain(const struct aqs_mutex *mutex)
{
	return aqs_mutex_type_is_plain(aqs_mutex_kind(mutex));
}

static bool is_recursive(const struct aqs_mutex *mutex)
{
	return (aqs_mutex_kind(mutex) & AQS_MUTEX_TYPE_BITS) == AQS_MUTEX_RECURSIVE;
}

/* Only this thread stores its own id there, so the answer cannot be stale. */
static bool is_ours(const struct aqs_mutex *mutex)
{
	return get(&mutex->owner) == aqs_tid();
}

static bool may_unlock(const struct aqs_mutex *mutex)
{
	return is_plain(mutex) || is_ours(mutex);
}

/* The state of a mutex that is held once and has no queue to be served. */
static uint64_t held_once(const struct aqs_mutex *mutex)
{
	return is_recursive(mutex) ? AQS_MUTEX_HELD | DEPTH_ONE : AQS_MUTEX_HELD;
}

/* Completes an acquire made by the core. */
static int own(struct aqs_mutex *mutex)
{
	aqs_mutex_note_owner(mutex, aqs_tid());
	if (is_recursive(mutex))
		set(&mutex->depth, 1);
	return 0;
}

static int deepen(struct aqs_mutex *mutex)
{
	if (get(&mutex->depth) == UINT32_MAX)
		return EAGAIN;
	set(&mutex->depth, get(&mutex->depth) + 1);
	return 0;
}

void aqs_mutex_init(struct aqs_mutex *mutex, uint32_t kind)
{
	*mutex = (struct aqs_mutex){0};
	set(&mutex->kind, kind);
}

int aqs_mutex_destroy(struct aqs_mutex *mutex)
{
	uint64_t state = atomic_load_explicit(&mutex->sync.state, memory_order_relaxed);

	if ((state & AQS_MUTEX_HELD) || get(&mutex->users))
		return EBUSY;
	set(&mutex->kind, DESTROYED);
	return 0;
}

__attribute__((noinline)) int aqs_mutex_lock_slow(struct aqs_mutex *mutex,
						  const struct aqs_deadline *deadline)
{
	struct aqs_request request = {.sync = &mutex->sync,
				      .policy = &policy,
				      .turns = &mutex->turns,
				      .deadline = deadline};

	/* As in glibc, a bad deadline matters only to a call that has to wait. */
	if (!aqs_deadline_valid(deadline)) {
		if (aqs_try_acquire(&mutex->sync, &policy, AQS_EXCLUSIVE))
			return own(mutex);
		return deadline->at.tv_sec < 0 ? ETIMEDOUT : EINVAL;
	}

	int error = aqs_acquire(&request);

	return error ? error : own(mutex);
}

static inline int lock_by(enum aqs_word_path path, struct aqs_mutex *mutex,
			  const struct aqs_deadline *deadline)
{
	uint32_t tid = aqs_tid();

	if (!is_plain(mutex) && get(&mutex->owner) == tid)
		return is_recursive(mutex) ? deepen(mutex) : EDEADLK;
	if (aqs_mutex_take(path, mutex, held_once(mutex), tid))
		return 0;
	return aqs_mutex_lock_slow(mutex, deadline);
}

int aqs_mutex_lock(struct aqs_mutex *mutex, const struct aqs_deadline *deadline)
{
	return lock_by(deadline ? AQS_WORD_ATOMIC : aqs_mutex_lock_path(mutex), mutex, deadline);
}

int aqs_mutex_trylock(struct aqs_mutex *mutex)
{
	if (is_recursive(mutex) && is_ours(mutex))
		return deepen(mutex);

	/* Looking first keeps a loop of failing calls from taking the holder's cache line. */
	if (atomic_load_explicit(&mutex->sync.state, memory_order_relaxed) & AQS_MUTEX_HELD)
		return EBUSY;
	if (aqs_mutex_take(AQS_WORD_ATOMIC, mutex, held_once(mutex), aqs_tid()))
		return 0;
	return aqs_try_acquire(&mutex->sync, &policy, AQS_EXCLUSIVE) ? own(mutex) : EBUSY;
}

__attribute__((noinline)) int aqs_mutex_unlock_slow(struct aqs_mutex *mutex)
{
	/* glibc lets a surplus unlock pass, and counts it against a later destroy. */
	if (aqs_release(&mutex->sync, &policy, try_release))
		set(&mutex->users, get(&mutex->users) - 1);
	return 0;
}

int aqs_mutex_unlock(struct aqs_mutex *mutex)
{
	if (!may_unlock(mutex))
		return EPERM;
	if (get(&mutex->depth) > 1) {
		set(&mutex->depth, get(&mutex->depth) - 1);
		return 0;
	}
	set(&mutex->owner, 0);
	if (caa_likely(aqs_word_give_by(AQS_WORD_SHORTCUT, &mutex->sync, held_once(mutex), 0)))
		return 0;
	if (is_recursive(mutex))
		set(&mutex->depth, 0);
	return aqs_mutex_unlock_slow(mutex);
}

static int unlock_for_wait(void *lock)
{
	struct aqs_mutex *mutex = lock;

	if (!may_unlock(mutex))
		return EPERM;
	set(&mutex->users, get(&mutex->users) + 1);
	return aqs_mutex_unlock(mutex);
}

static int own_after_wait(void *lock)
{
	struct aqs_mutex *mutex = lock;

	set(&mutex->users, get(&mutex->users) - 1);
	return own(mutex);
}

static int lock_after_wait(void *lock)
{
	struct aqs_mutex *mutex = lock;
	int error = lock_by(AQS_WORD_ATOMIC, mutex, NULL);

	set(&mutex->users, get(&mutex->users) - 1);
	return error;
}

void aqs_mutex_guard(struct aqs_mutex *mutex, struct aqs_guard *guard, struct aqs_request *request)
{
	*guard = (struct aqs_guard){mutex, unlock_for_wait, lock_after_wait, NULL};

	/* As in glibc, a wait drops one level: a deeper holder sleeps with the mutex. */
	if (!request || !may_unlock(mutex) || get(&mutex->depth) > 1)
		return;
	*request = (struct aqs_request){
		.sync = &mutex->sync, .policy = &policy, .turns = &mutex->turns};
	guard->relock = own_after_wait;
	guard->reacquire = request;
}
