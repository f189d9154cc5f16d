/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * hooks.h - what hooks.c makes of the accesses in the code under test.
 *
 * The explorer and the simulator each define these functions, and each has a host.h that fits
 * hooks.c and fiber.c to it.
 */
#ifndef FIBERS_HOOKS_H
#define FIBERS_HOOKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum access_kind {
	ACCESS_READ = 0,
	ACCESS_WRITE = 1,
	ACCESS_ATOMIC = 2, /* added to either */
};

/* Call before the access itself. */
void memory_access(const volatile void *address, size_t size, unsigned kind);

struct operand {
	volatile void *address;
	size_t size; /* 1, 4 or 8 */
	int order;
};

static inline uint64_t current_value(struct operand operand)
{
	if (operand.size == 8)
		return *(volatile uint64_t *)operand.address;
	if (operand.size == 4)
		return *(volatile uint32_t *)operand.address;
	return *(volatile uint8_t *)operand.address;
}

enum update {
	UPDATE_STORE,
	UPDATE_EXCHANGE,
	UPDATE_ADD,
	UPDATE_SUB,
	UPDATE_AND,
	UPDATE_OR,
};

static inline uint64_t combine(uint64_t old, enum update update, uint64_t argument)
{
	switch (update) {
	case UPDATE_ADD:
		return old + argument;
	case UPDATE_SUB:
		return old - argument;
	case UPDATE_AND:
		return old & argument;
	case UPDATE_OR:
		return old | argument;
	default:
		return argument;
	}
}

uint64_t simulate_load(struct operand operand);

/* These return the value that was there. */
uint64_t simulate_update(struct operand operand, enum update update, uint64_t argument);
uint64_t simulate_swap(struct operand operand, uint64_t expected, uint64_t desired,
		       int failure_order, bool weak, bool *swapped);

#endif
