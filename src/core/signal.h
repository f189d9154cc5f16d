/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * signal.h - ends waits on a condition. None of this touches the condition, which
 * is only a key, so it may be freed as soon as a waiter can run.
 *
 * A sleeper whose lock is held is transferred: its node moves to the lock's
 * queue, and it sleeps on until the release. Any other waiter is just woken.
 */
#ifndef AQS_CORE_SIGNAL_H
#define AQS_CORE_SIGNAL_H

#include "core/queue.h"

#pragma GCC visibility push(hidden)

void aqs_signal(aqs_key key);

/*
 * Signals those who were waiting before the ticket was drawn, until `most` sleepers
 * have been woken. Returns whether any is asleep at its gate, for the caller to open.
 */
bool aqs_broadcast(aqs_key key, uint64_t ticket, uint32_t most);

/* The kernel did not have this transferred waiter: see that its signal reaches someone. */
void aqs_signal_missed(const struct aqs_visit *visit);

/* Whether anybody waits who has not been signalled. */
bool aqs_is_awaited(aqs_key key);

#pragma GCC visibility pop

#endif
