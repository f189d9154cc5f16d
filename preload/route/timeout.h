/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* timeout.h - the time limit of a call as the program gave it, and as the core needs it. */
#ifndef AQS_PRELOAD_TIMEOUT_H
#define AQS_PRELOAD_TIMEOUT_H

#include "core/os.h"

/* Which of a function's three forms was called: wait, timedwait or clockwait. */
enum timeout_form {
	TIMEOUT_NONE,
	TIMEOUT_TIMED,
	TIMEOUT_CLOCK,
};

struct timeout {
	const struct timespec *at;
	clockid_t clock;
	enum timeout_form form;
};

#define UNTIMED            ((struct timeout){NULL, CLOCK_REALTIME, TIMEOUT_NONE})
#define TIMED(at)          ((struct timeout){at, CLOCK_REALTIME, TIMEOUT_TIMED})
#define CLOCKED(clock, at) ((struct timeout){at, clock, TIMEOUT_CLOCK})

/* Returns `storage`, filled in, or NULL for no limit. An invalid limit stays invalid. */
static inline const struct aqs_deadline *timeout_deadline(struct timeout timeout,
							  struct aqs_deadline *storage)
{
	if (!timeout.at)
		return NULL;
	*storage = (struct aqs_deadline){timeout.clock, *timeout.at};
	return storage;
}

#endif
