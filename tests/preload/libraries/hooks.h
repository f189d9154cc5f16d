// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * hooks.h - a library that calls back into the program from its constructor and destructor.
 * It is built twice: as a dependency of the program, and as a plugin.
 */
#ifndef LIBRARIES_HOOKS_H
#define LIBRARIES_HOOKS_H

/* The program defines these. The name is that of the case about to run. */
__attribute__((weak)) void on_library_start(const char *case_name);
__attribute__((weak)) void on_library_end(void);

/* The pthread_mutex_lock that the library is bound to. */
void *library_lock_function(void);

#endif
