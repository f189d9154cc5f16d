/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * scheduling.h - learns whether a program may have real-time threads.
 *
 * The core asks the kernel for a thread's priority only then, since a sandbox may
 * kill for a call that the program never makes. Asking for a policy counts, even
 * in vain: a client of rtkit tries first, and is then promoted from outside.
 */
#ifndef AQS_PRELOAD_SCHEDULING_H
#define AQS_PRELOAD_SCHEDULING_H

/* Notes an inherited policy. It needs the real syscall(), so comes before rebind_libc(). */
__attribute__((visibility("hidden"))) void scheduling_start(void);

#endif
