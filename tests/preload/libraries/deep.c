// SPDX-License-Identifier: LGPL-2.1-or-later
/* deep.c - a plugin that shows which lock functions it was bound to. */
#include "deep.h"

#define ADDRESS(name) name,

const struct lock_functions plugin_functions = {LOCK_FUNCTIONS(ADDRESS)};

/* Bound only when it is first called, if the plugin was opened with RTLD_LAZY. */
int plugin_broadcast(pthread_cond_t *cond)
{
	return pthread_cond_broadcast(cond);
}
