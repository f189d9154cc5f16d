/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* policies.h - the synchronizers that the cases build. */
#ifndef TESTS_LIBAQS_POLICIES_H
#define TESTS_LIBAQS_POLICIES_H

#include <aqs.h>

#include "harness/case.h"

#define ORDERS "barging fair"

static inline int take_permits(uint64_t *permits, uint64_t count)
{
	if (*permits < count)
		return EBUSY;
	*permits -= count;
	return 0;
}

static inline int give_permits(uint64_t *permits, uint64_t count)
{
	*permits += count;
	return 0;
}

/* A lock whose state is its owner's number. */
#define CLOSED AQS_STATE_MAX

static inline int own(uint64_t *owner, uint64_t self)
{
	if (*owner)
		return *owner == self ? EDEADLK : *owner == CLOSED ? EPIPE : EBUSY;
	*owner = self;
	return 0;
}

static inline int disown(uint64_t *owner, uint64_t self)
{
	if (*owner != self)
		return EPERM;
	*owner = 0;
	return 0;
}

static inline int order(void)
{
	return variant_is("fair") ? AQS_FAIR : AQS_BARGING;
}

static inline void init_semaphore(aqs_sync_t *sync, uint64_t permits)
{
	const struct aqs_hooks hooks = {NULL, NULL, take_permits, give_permits};

	OK(aqs_sync_init(sync, &hooks, permits, order()));
}

static inline void init_lock(aqs_sync_t *sync)
{
	const struct aqs_hooks hooks = {own, disown, NULL, NULL};

	OK(aqs_sync_init(sync, &hooks, 0, order()));
}

#endif
