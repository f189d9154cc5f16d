/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* hash.h - Fibonacci hashing, for addresses and counters. */
#ifndef AQS_CORE_HASH_H
#define AQS_CORE_HASH_H

#include <stdint.h>

/*
 * A hash of 1 to 64 `bits`. They are the top ones of a product, and so depend on all of `value`.
 * The factor is an odd number near 2^64 divided by the golden ratio, whose multiples spread most
 * evenly.
 */
static inline uint64_t aqs_hash(uint64_t value, unsigned bits)
{
	return value * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits);
}

#endif
