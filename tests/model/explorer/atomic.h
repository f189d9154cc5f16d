/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * atomic.h - atomic operations, as C11's release and acquire orders define them.
 *
 * Only an acquire that reads from a release sequence makes one thread's past
 * happen before another's future. As a deviation, a load returns an overwritten
 * value that coherence still allows, and a weak compare-and-swap fails for nothing.
 */
#ifndef MODEL_ATOMIC_H
#define MODEL_ATOMIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct operand {
	volatile void *address;
	size_t size; /* 1, 4 or 8 */
	int order;
};

enum update {
	UPDATE_STORE,
	UPDATE_EXCHANGE,
	UPDATE_ADD,
	UPDATE_SUB,
	UPDATE_AND,
	UPDATE_OR,
};

uint64_t simulate_load(struct operand operand);

/* These return the value that was there. */
uint64_t simulate_update(struct operand operand, enum update update, uint64_t argument);
uint64_t simulate_swap(struct operand operand, uint64_t expected, uint64_t desired,
		       int failure_order, bool weak, bool *swapped);

/* Orders a step of this thread among the writes to a word, though it changes nothing. */
void simulate_contact(const volatile void *address);

#endif
