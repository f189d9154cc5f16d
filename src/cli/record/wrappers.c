/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * wrappers.c - tells the standard libraries' lock wrappers from the program's own code.
 */
#include "cli/record/wrappers.h"

#include <fnmatch.h>
#include <stddef.h>

static const char *const wrappers[] = {
	/* Anything in namespace std, be it libstdc++'s or libc++'s. */
	"std::*", "_ZSt*", "_ZNSt*", "_ZNKSt*", "_ZZSt*", "_ZZNSt*",
	/* libstdc++'s layers between that and pthreads. */
	"__gnu_cxx::*", "_ZN9__gnu_cxx*", "__gthread_*", "_ZL[0-9][0-9]__gthread_*", NULL};

/* These call the program back. Without debug information, code inlined into them has their name. */
static const char *const trampolines[] = {"*_M_run*", "*_M_invoke*", "*__thread_proxy*", NULL};

static const char *const libraries[] = {"libstdc++.so*", "libc++.so*", NULL};

static bool matches(const char *name, const char *const *patterns)
{
	for (; *patterns; patterns++)
		if (fnmatch(*patterns, name, 0) == 0)
			return true;
	return false;
}

bool record_is_wrapper(const char *function)
{
	return matches(function, wrappers) && !matches(function, trampolines);
}

bool record_is_wrapper_library(const char *name)
{
	return matches(name, libraries);
}
