/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * hooks.c - the calls that -fsanitize=thread puts into the code under test.
 *
 * The explorer and the simulator link these in place of ThreadSanitizer's runtime.
 * That is how they see every access and atomic of sources that know nothing of them.
 */
#include "hooks.h"

#include <string.h>

#include "host.h"

#define OPERAND ((struct operand){address, sizeof(*address), order})

#define ACCESS(name, size, kind)                                                                   \
	void __tsan_##name(void *address)                                                          \
	{                                                                                          \
		NOTE_CALLER();                                                                     \
		memory_access(address, size, kind);                                                \
	}

#define ACCESSES(size)                                                                             \
	ACCESS(read##size, size, ACCESS_READ)                                                      \
	ACCESS(write##size, size, ACCESS_WRITE)                                                    \
	ACCESS(unaligned_read##size, size, ACCESS_READ)                                            \
	ACCESS(unaligned_write##size, size, ACCESS_WRITE)

#define UPDATE(bits, name, update)                                                                 \
	uint##bits##_t __tsan_atomic##bits##_##name(uint##bits##_t *address, uint##bits##_t value, \
						    int order)                                     \
	{                                                                                          \
		NOTE_CALLER();                                                                     \
		return (uint##bits##_t)simulate_update(OPERAND, update, value);                    \
	}

#define SWAP(bits, name, weak)                                                                     \
	int __tsan_atomic##bits##_compare_exchange_##name(                                         \
		uint##bits##_t *address, uint##bits##_t *expected, uint##bits##_t desired,         \
		int order, int failure_order)                                                      \
	{                                                                                          \
		bool swapped;                                                                      \
                                                                                                   \
		NOTE_CALLER();                                                                     \
		*expected = (uint##bits##_t)simulate_swap(OPERAND, *expected, desired,             \
							  failure_order, weak, &swapped);          \
		return swapped;                                                                    \
	}

/* The last is clang's form of both swaps. */
#define ATOMICS(bits)                                                                              \
	UPDATE(bits, store, UPDATE_STORE)                                                          \
	UPDATE(bits, exchange, UPDATE_EXCHANGE)                                                    \
	UPDATE(bits, fetch_add, UPDATE_ADD)                                                        \
	UPDATE(bits, fetch_sub, UPDATE_SUB)                                                        \
	UPDATE(bits, fetch_and, UPDATE_AND)                                                        \
	UPDATE(bits, fetch_or, UPDATE_OR)                                                          \
	SWAP(bits, strong, false)                                                                  \
	SWAP(bits, weak, true)                                                                     \
	uint##bits##_t __tsan_atomic##bits##_load(uint##bits##_t *address, int order)              \
	{                                                                                          \
		NOTE_CALLER();                                                                     \
		return (uint##bits##_t)simulate_load(OPERAND);                                     \
	}                                                                                          \
	uint##bits##_t __tsan_atomic##bits##_compare_exchange_val(                                 \
		uint##bits##_t *address, uint##bits##_t expected, uint##bits##_t desired,          \
		int order, int failure_order)                                                      \
	{                                                                                          \
		bool swapped;                                                                      \
                                                                                                   \
		NOTE_CALLER();                                                                     \
		return (uint##bits##_t)simulate_swap(OPERAND, expected, desired, failure_order,    \
						     false, &swapped);                             \
	}

ACCESSES(1)
ACCESSES(2)
ACCESSES(4)
ACCESSES(8)
ACCESSES(16)
ATOMICS(8)
ATOMICS(32)
ATOMICS(64)

void __tsan_read_range(void *address, size_t size)
{
	NOTE_CALLER();
	memory_access(address, size, ACCESS_READ);
}

void __tsan_write_range(void *address, size_t size)
{
	NOTE_CALLER();
	memory_access(address, size, ACCESS_WRITE);
}

void *__tsan_memset(void *address, int byte, size_t size)
{
	NOTE_CALLER();
	memory_access(address, size, ACCESS_WRITE);
	return memset(address, byte, size);
}

void *__tsan_memcpy(void *to, const void *from, size_t size)
{
	NOTE_CALLER();
	memory_access(from, size, ACCESS_READ);
	memory_access(to, size, ACCESS_WRITE);
	return memcpy(to, from, size);
}

void __tsan_func_exit(void)
{
	NOTE_RETURN();
}

void __tsan_func_entry(void *caller)
{
	(void)caller;
}

/* Handlers run only between steps, in program order. */
void __tsan_atomic_signal_fence(int order)
{
	(void)order;
}

void __tsan_init(void)
{
}
