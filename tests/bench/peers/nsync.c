/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * nsync.c - runs lockbench's mutexes, conditions and read-write locks on nsync.
 *
 * Only the calls that lockbench and LevelDB make are here. Each nsync object lives inside the
 * pthread one, which glibc's init functions fill with the zeroes that nsync starts from.
 */
#include <errno.h>
#include <nsync.h>
#include <pthread.h>

_Static_assert(sizeof(nsync_mu) <= sizeof(pthread_mutex_t), "nsync_mu must fit");
_Static_assert(sizeof(nsync_cv) <= sizeof(pthread_cond_t), "nsync_cv must fit");

/* nsync has an unlock for each mode. Remembering the mode here adds no shared access. */
static __thread pthread_rwlock_t *write_locked __attribute__((tls_model("initial-exec")));

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
	nsync_mu_lock((nsync_mu *)mutex);
	return 0;
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
	return nsync_mu_trylock((nsync_mu *)mutex) ? 0 : EBUSY;
}

int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
	nsync_mu_unlock((nsync_mu *)mutex);
	return 0;
}

int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
	nsync_cv_wait((nsync_cv *)cond, (nsync_mu *)mutex);
	return 0;
}

int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
			   const struct timespec *abstime)
{
	return nsync_cv_wait_with_deadline((nsync_cv *)cond, (nsync_mu *)mutex, *abstime, NULL);
}

int pthread_cond_signal(pthread_cond_t *cond)
{
	nsync_cv_signal((nsync_cv *)cond);
	return 0;
}

int pthread_cond_broadcast(pthread_cond_t *cond)
{
	nsync_cv_broadcast((nsync_cv *)cond);
	return 0;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *rwlock)
{
	nsync_mu_rlock((nsync_mu *)rwlock);
	return 0;
}

int pthread_rwlock_wrlock(pthread_rwlock_t *rwlock)
{
	write_locked = rwlock;
	nsync_mu_lock((nsync_mu *)rwlock);
	return 0;
}

int pthread_rwlock_unlock(pthread_rwlock_t *rwlock)
{
	if (write_locked == rwlock) {
		write_locked = NULL;
		nsync_mu_unlock((nsync_mu *)rwlock);
	} else {
		nsync_mu_runlock((nsync_mu *)rwlock);
	}
	return 0;
}
