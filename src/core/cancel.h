/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cancel.h - makes a system call of ours a cancellation point, as glibc's own are. */
#ifndef AQS_CORE_CANCEL_H
#define AQS_CORE_CANCEL_H

#pragma GCC visibility push(hidden)

/* From the one to the other, and inside both, pthread_cancel() may unwind the thread. */
void aqs_cancel_point_enter(void);
void aqs_cancel_point_leave(void);

/* Makes the loader lookups that the first cancellation point otherwise would. */
void aqs_cancel_look_up(void);

#pragma GCC visibility pop

#endif
