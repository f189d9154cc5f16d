/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * adaptive.c - makes lockbench's mutexes glibc's adaptive kind. Locking goes straight to glibc.
 */
#include <pthread.h>

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attr)
{
	(void)attr;
	*mutex = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
	return 0;
}
