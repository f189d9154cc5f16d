// SPDX-License-Identifier: LGPL-2.1-or-later
/* unversioned.c - linked without libc, so that its references carry no symbol version. */
#include <pthread.h>

void *cond_wait_address(void)
{
	return (void *)pthread_cond_wait;
}
