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

#include "hooks.h"

/* Orders a step of this thread among the writes to a word, though it changes nothing. */
void simulate_contact(const volatile void *address);

#endif
