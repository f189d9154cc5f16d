/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * gate.h - a futex word on which threads that leave together can sleep.
 *
 * Waking them node by node takes a system call each, and on a loaded machine
 * the first one woken preempts the waker while the rest sleep on. Gates are
 * static, so one can be opened after its object has been freed. Objects share
 * them: a thread that wakes must look at its node to learn if it was meant.
 */
#ifndef AQS_CORE_GATE_H
#define AQS_CORE_GATE_H

#include "core/sync.h"

#pragma GCC visibility push(hidden)

/* To be taken before the thread says that it will sleep. */
uint32_t aqs_gate_ticket(const struct aqs_sync *sync);

/* Sleeps unless the gate has opened since the ticket. Returns as aqs_os_futex_wait() does. */
int aqs_gate_wait(const struct aqs_request *request, uint32_t ticket);

/* Does not touch the synchronizer. */
void aqs_gate_open(const struct aqs_sync *sync);

#pragma GCC visibility pop

#endif
