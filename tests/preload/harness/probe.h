// SPDX-License-Identifier: LGPL-2.1-or-later
/* probe.h - finds out, from behaviour alone, whose code runs each family and in which order. */
#ifndef HARNESS_PROBE_H
#define HARNESS_PROBE_H

#include "lock.h"

#include <stdbool.h>

/* Each takes a lock that the caller holds, and releases it. */
bool lock_is_on_core(struct lock *lock);
bool lock_is_fair(struct lock *lock);

bool cond_is_on_core(void);
bool cnd_is_on_core(void);
bool barrier_is_on_core(void);

#endif
