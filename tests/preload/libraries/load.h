// SPDX-License-Identifier: LGPL-2.1-or-later
/* load.h - opens one of the libraries built from this folder. */
#ifndef LIBRARIES_LOAD_H
#define LIBRARIES_LOAD_H

#include "../harness/case.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

static inline void *load(const char *name, int flags)
{
	char path[PATH_MAX];
	int folder_length = (int)(program_invocation_short_name - program_invocation_name);

	(void)snprintf(path, sizeof(path), "%.*slibraries/.libs/%s.so", folder_length,
		       program_invocation_name, name);
	void *library = dlopen(path, flags);

	if (!library)
		fail("%s", dlerror());
	return library;
}

#endif
