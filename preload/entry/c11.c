/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* c11.c - mtx_* and cnd_*. They are pthread objects by another name, but glibc
 * reaches its own code for them by internal calls. */
#include <errno.h>

#include "entry/detour.h"
#include "entry/export.h"
#include "entry/mutex.h"

static int result(int error)
{
	switch (error) {
	case 0:
		return thrd_success;
	case EBUSY:
		return thrd_busy;
	case ETIMEDOUT:
		return thrd_timedout;
	case ENOMEM:
		return thrd_nomem;
	default:
		return thrd_error;
	}
}

ENTRY int entry_mtx_init(pthread_mutex_t *mutex, int type)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	if ((type & ~mtx_timed) == mtx_recursive)
		pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
	return result(DISPATCH(mutex_init)(mutex, &attributes));
}
EXPORT_MERGED(mtx_init, VERSION_C11);

ENTRY void entry_mtx_destroy(pthread_mutex_t *mutex)
{
	DISPATCH(mutex_destroy)(mutex);
}
EXPORT_MERGED(mtx_destroy, VERSION_C11);

ENTRY int entry_mtx_lock(pthread_mutex_t *mutex)
{
	return result(lock_mutex(mutex));
}
EXPORT_MERGED(mtx_lock, VERSION_C11);

ENTRY int entry_mtx_trylock(pthread_mutex_t *mutex)
{
	return result(DISPATCH(mutex_trylock)(mutex));
}
EXPORT_MERGED(mtx_trylock, VERSION_C11);

DETOURED(mtx_timedlock, (pthread_mutex_t * mutex, const struct timespec *at), mutex, at)
{
	return result(DISPATCH(mutex_lock)(mutex, TIMED(at)));
}
EXPORT_MERGED(mtx_timedlock, VERSION_C11);

ENTRY int entry_mtx_unlock(pthread_mutex_t *mutex)
{
	return result(unlock_mutex(mutex));
}
EXPORT_MERGED(mtx_unlock, VERSION_C11);

ENTRY int entry_cnd_init(pthread_cond_t *cond)
{
	return result(DISPATCH(cond_init)(cond, NULL));
}
EXPORT_MERGED(cnd_init, VERSION_C11);

ENTRY void entry_cnd_destroy(pthread_cond_t *cond)
{
	DISPATCH(cond_destroy)(cond);
}
EXPORT_MERGED(cnd_destroy, VERSION_C11);

ENTRY int entry_cnd_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
	return result(DISPATCH(cond_wait)(cond, mutex, UNTIMED));
}
EXPORT_MERGED(cnd_wait, VERSION_C11);

DETOURED(cnd_timedwait, (pthread_cond_t * cond, pthread_mutex_t *mutex, const struct timespec *at),
	 cond, mutex, at)
{
	return result(DISPATCH(cond_wait)(cond, mutex, TIMED(at)));
}
EXPORT_MERGED(cnd_timedwait, VERSION_C11);

ENTRY int entry_cnd_signal(pthread_cond_t *cond)
{
	return result(DISPATCH(cond_signal)(cond));
}
EXPORT_MERGED(cnd_signal, VERSION_C11);

ENTRY int entry_cnd_broadcast(pthread_cond_t *cond)
{
	return result(DISPATCH(cond_broadcast)(cond));
}
EXPORT_MERGED(cnd_broadcast, VERSION_C11);
