/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cancel.h - what start-up can do ahead of the first cancellation point. */
#ifndef AQS_CORE_CANCEL_H
#define AQS_CORE_CANCEL_H

#pragma GCC visibility push(hidden)

/* Makes the loader lookups that the first cancellation point otherwise would. */
void aqs_cancel_look_up(void);

/* Supplies libc's own two waits, where the loader might find another lock library's. */
void aqs_cancel_use(void *wait, void *clockwait);

#pragma GCC visibility pop

#endif
