// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * allocator.c - a preloaded malloc that takes a pthread mutex, as real allocators do.
 * It aborts if a lock call allocates while it is inside, and counts each thread's calls.
 */
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static __thread __attribute__((tls_model("initial-exec"))) volatile bool inside;
static __thread __attribute__((tls_model("initial-exec"))) long calls;

long allocator_calls(void)
{
	return calls;
}

static void enter(void)
{
	if (inside)
		abort();
	inside = true;
	calls++;
	if (pthread_mutex_lock(&mutex) != 0)
		abort();
}

static void *leave(void *block)
{
	if (pthread_mutex_unlock(&mutex) != 0)
		abort();
	inside = false;
	return block;
}

void *malloc(size_t size)
{
	enter();
	return leave(__libc_malloc(size));
}

void *calloc(size_t count, size_t size)
{
	enter();
	return leave(__libc_calloc(count, size));
}

void *realloc(void *block, size_t size)
{
	enter();
	return leave(__libc_realloc(block, size));
}
