/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gate.c - see gate.h. */
#include "core/gate.h"

#include <urcu/arch.h>

#include "core/hash.h"

#define GATE_BITS 5

static struct {
	_Alignas(CAA_CACHE_LINE_SIZE) _Atomic uint32_t openings;
} gates[1 << GATE_BITS];

static _Atomic uint32_t *gate_of(const struct aqs_sync *sync)
{
	return &gates[aqs_hash((uintptr_t)sync, GATE_BITS)].openings;
}

uint32_t aqs_gate_ticket(const struct aqs_sync *sync)
{
	/* Acquire: pairs with the release below. A ticket that is too late for an
	 * opening comes with the outcomes that were given before it. */
	return atomic_load_explicit(gate_of(sync), memory_order_acquire);
}

int aqs_gate_wait(const struct aqs_request *request, uint32_t ticket)
{
	return aqs_os_futex_wait(gate_of(request->sync), ticket, request->deadline);
}

void aqs_gate_open(const struct aqs_sync *sync)
{
	/* Release: pairs with the acquire in aqs_gate_ticket(). */
	atomic_fetch_add_explicit(gate_of(sync), 1, memory_order_release);
	aqs_os_futex_wake_all(gate_of(sync));
}
