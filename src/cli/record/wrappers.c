/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * wrappers.c - tells lock wrappers from the code that wants the lock.
 */
#include "cli/record/wrappers.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"

/* Mangled where possible, since a template's readable name starts with its return type. */
static const char *const standard[] = {
	/* Anything in namespace std, be it libstdc++'s or libc++'s. */
	"std::*", "_ZSt*", "_ZNSt*", "_ZNKSt*", "_ZZSt*", "_ZZNSt*",
	/* What libstdc++ and Boost put between their classes and pthreads. */
	"__gnu_cxx::*", "_ZN9__gnu_cxx*", "__gthread_*", "_Z[0-9][0-9]__gthread_*",
	"_ZL[0-9][0-9]__gthread_*", "_ZN5boost5posix*", NULL};

/* These call the program back. Without debug information, code inlined into them has their name. */
static const char *const trampolines[] = {"*_M_run*", "*_M_invoke*", "*__thread_proxy*", NULL};

/* A program's own wrapper is one of these methods, or a constructor, of one of these classes. */
static const char *const lock_classes[] = {
	"*[Mm]utex",           "*Lock",       "*_lock",   "*rwlock",    "*Locker",
	"*LockGuard",          "*lock_guard", "*CondVar", "*Condition", "*ConditionVariable",
	"condition_variable*", "*Semaphore",  NULL};
static const char *const lock_methods[] = {"lock",      "*Lock*",      "lock_*", "*_lock*",
					   "*[Ww]ait*", "[Aa]cquire*", NULL};

/* What C libraries call their own versions of the pthread functions. */
static const char *const lock_functions[] = {"*mutex_lock",
					     "*mutex_trylock",
					     "*mutex_timedlock",
					     "*mutex_init",
					     "*mutex_new",
					     "*mutex_create",
					     "*rwlock_*lock",
					     "*rwlock_init",
					     "*cond_wait",
					     "*cond_timedwait",
					     "*cond_init",
					     "*cond_new",
					     "*cond_create",
					     "*sem_wait",
					     "*sem_init",
					     "PyThread_*_lock*",
					     NULL};

static const char *const releasers[] = {"*[Uu]nlock*", "*[Rr]elease*", "*::~*", NULL};

static const char *const libraries[] = {"libstdc++.so*", "libc++.so*", NULL};

static bool matches(const char *name, const char *const *patterns)
{
	for (; *patterns; patterns++)
		if (fnmatch(*patterns, name, 0) == 0)
			return true;
	return false;
}

/* Removes template arguments, parameters and "(anonymous namespace)". */
static void remove_brackets(char *name)
{
	char *end = name;
	int depth = 0;

	for (const char *at = name; *at; at++) {
		if (*at == '<' || *at == '(')
			depth++;
		else if (depth > 0 && (*at == '>' || *at == ')'))
			depth--;
		else if (depth == 0)
			*end++ = *at;
	}
	*end = '\0';
}

/* Cuts the last part off a scoped name, and returns it. */
static char *cut_last_part(char *name)
{
	char *colon = strrchr(name, ':');

	if (!colon || colon == name)
		return name;
	colon[-1] = '\0';
	return colon + 1;
}

static bool is_lock_method(const char *readable)
{
	char *name = allocated(strdup(readable));

	remove_brackets(name);

	char *method = cut_last_part(name);
	char *class = cut_last_part(name);
	method[strcspn(method, " ")] = '\0'; /* const */
	bool found = class != method && matches(class, lock_classes) &&
		     (strcmp(method, class) == 0 || matches(method, lock_methods));
	free(name);
	return found;
}

bool record_is_wrapper(const char *symbol, const char *readable)
{
	if (matches(symbol, standard))
		return !matches(symbol, trampolines);
	return matches(readable, lock_functions) || is_lock_method(readable);
}

bool record_may_release(const char *readable)
{
	return matches(readable, releasers);
}

bool record_is_wrapper_library(const char *name)
{
	return matches(name, libraries);
}

bool record_is_runtime(const char *name)
{
	return record_is_wrapper_library(name) || fnmatch("libc.so*", name, 0) == 0;
}
