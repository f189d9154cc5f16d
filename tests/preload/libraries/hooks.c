// SPDX-License-Identifier: LGPL-2.1-or-later
/* hooks.c - a library that calls back into the program from its constructor and destructor. */
#include "hooks.h"

#include <pthread.h>

/* glibc gives constructors the arguments of main(). */
__attribute__((constructor)) static void start(int argc, char **argv)
{
	if (argc == 2)
		on_library_start(argv[1]);
}

__attribute__((destructor)) static void end(void)
{
	on_library_end();
}

void *library_lock_function(void)
{
	return (void *)pthread_mutex_lock;
}
