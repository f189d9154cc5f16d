/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * rebind.h - makes libc's names lead here too.
 *
 * A plugin opened with RTLD_DEEPBIND, and dlsym() on libc's handle, look in libc
 * before they look in a preload. Their calls would bring glibc's code to objects
 * that everyone else runs on the core. So each function that this library exports
 * takes the place of libc's namesake, unless its family is left to glibc. There
 * is no list to keep: exporting a function is enough.
 */
#ifndef AQS_PRELOAD_REBIND_H
#define AQS_PRELOAD_REBIND_H

#include <stdbool.h>

#pragma GCC visibility push(hidden)

/*
 * Needs table_open(). From then on the loader no longer gives libc's real functions.
 * `first` says that no other library has run yet, so that none has looked them up.
 */
void rebind_libc(bool first);

#pragma GCC visibility pop

#endif
