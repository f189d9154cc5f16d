/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * allocator.c - a malloc to preload, which takes a mutex and aborts if it is entered twice.
 */
#include "subject.h"

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);

static pthread_mutex_t heap_lock = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

static void pass_through_lock(void)
{
	if (pthread_mutex_lock(&heap_lock) != 0 || pthread_mutex_unlock(&heap_lock) != 0)
		abort();
}

void *malloc(size_t size)
{
	pass_through_lock();
	return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
	pass_through_lock();
	return __libc_calloc(count, size);
}

/* Preloaded after the shim, this runs before any constructor of the shim's. */
__attribute__((constructor)) static void start(void)
{
	pass_through_lock();
}
