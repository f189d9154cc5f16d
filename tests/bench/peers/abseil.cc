/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * abseil.cc - runs lockbench's mutexes, conditions and read-write locks on Abseil.
 *
 * Only the calls that lockbench and LevelDB make are here. Each Abseil object lives inside the
 * pthread one, which glibc's init functions fill with the zeroes that Abseil's constructors would
 * write.
 */
#include <absl/synchronization/mutex.h>
#include <absl/time/time.h>
#include <cerrno>
#include <pthread.h>

static_assert(sizeof(absl::Mutex) <= sizeof(pthread_mutex_t), "absl::Mutex must fit");
static_assert(sizeof(absl::CondVar) <= sizeof(pthread_cond_t), "absl::CondVar must fit");

/* Abseil has an unlock for each mode. Remembering the mode here adds no shared access. */
static __thread pthread_rwlock_t *write_locked __attribute__((tls_model("initial-exec")));

static absl::Mutex *as_mutex(void *object)
{
	return static_cast<absl::Mutex *>(object);
}

static absl::CondVar *as_cond(void *object)
{
	return static_cast<absl::CondVar *>(object);
}

__attribute__((constructor)) static void turn_deadlock_detection_off()
{
	absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
}

int pthread_mutex_lock(pthread_mutex_t *mutex) noexcept
{
	as_mutex(mutex)->Lock();
	return 0;
}

int pthread_mutex_trylock(pthread_mutex_t *mutex) noexcept
{
	return as_mutex(mutex)->TryLock() ? 0 : EBUSY;
}

int pthread_mutex_unlock(pthread_mutex_t *mutex) noexcept
{
	as_mutex(mutex)->Unlock();
	return 0;
}

int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
	as_cond(cond)->Wait(as_mutex(mutex));
	return 0;
}

int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex, const timespec *abstime)
{
	absl::Time deadline = absl::TimeFromTimespec(*abstime);

	return as_cond(cond)->WaitWithDeadline(as_mutex(mutex), deadline) ? ETIMEDOUT : 0;
}

int pthread_cond_signal(pthread_cond_t *cond) noexcept
{
	as_cond(cond)->Signal();
	return 0;
}

int pthread_cond_broadcast(pthread_cond_t *cond) noexcept
{
	as_cond(cond)->SignalAll();
	return 0;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *rwlock) noexcept
{
	as_mutex(rwlock)->ReaderLock();
	return 0;
}

int pthread_rwlock_wrlock(pthread_rwlock_t *rwlock) noexcept
{
	write_locked = rwlock;
	as_mutex(rwlock)->Lock();
	return 0;
}

int pthread_rwlock_unlock(pthread_rwlock_t *rwlock) noexcept
{
	if (write_locked == rwlock) {
		write_locked = nullptr;
		as_mutex(rwlock)->Unlock();
	} else {
		as_mutex(rwlock)->ReaderUnlock();
	}
	return 0;
}
