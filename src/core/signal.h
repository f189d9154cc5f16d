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

/* If any waiter sleeps at a gate, the caller must then open it. */
void aqs_broadcast(aqs_key key);

/* Takes the broadcast with that ticket a few sleepers further. Not for those who sleep at a gate.
 */
void aqs_broadcast_help(aqs_key key, uint64_t ticket);

/* The kernel did not have this transferred waiter: see that its signal reaches someone. */
void aqs_signal_missed(const struct aqs_visit *visit);

/*
 * For a waiter that has had two signals. One is owed to a thread that was waiting when it was
 * given, and a newcomer cannot be told from such a thread, so all are woken.
 */
void aqs_signal_surplus(aqs_key key);

/* Whether anybody who came before the ticket has yet to be signalled. */
bool aqs_is_awaited(aqs_key key, uint64_t ticket);

#pragma GCC visibility pop

#endif
