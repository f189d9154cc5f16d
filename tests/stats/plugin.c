/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * plugin.c - a library to dlopen(), with a lock that it takes while the loader is running it.
 */
#include "subject.h"

static pthread_mutex_t plugin_lock = PTHREAD_MUTEX_INITIALIZER;

__attribute__((constructor)) void plugin_work(void)
{
	CHECK(pthread_mutex_lock(&plugin_lock) == 0); /* site: plugin */
	CHECK(pthread_mutex_unlock(&plugin_lock) == 0);
}
