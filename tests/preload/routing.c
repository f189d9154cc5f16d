// SPDX-License-Identifier: LGPL-2.1-or-later
/* routing.c - which objects run on the core, and which go to glibc. */
#include "harness/case.h"
#include "harness/monitor.h"
#include "harness/probe.h"

#include <stdio.h>

CASE_FOR(private_lock, ALL, PRIVATE_KINDS)
{
	EQUAL(lock_is_on_core(held_lock()), mode_is(CORE));
}

CASE(private_cond_and_barrier, ALL)
{
	EQUAL(cond_is_on_core(), mode_is(CORE));
	EQUAL(cnd_is_on_core(), mode_is(CORE));
	EQUAL(barrier_is_on_core(), mode_is(CORE));
}

CASE_FOR(glibc_lock, ALL, GLIBC_KINDS)
{
	CHECK(!lock_is_on_core(held_lock()));
}

CASE_FOR(only_fair_mode_forbids_barging, ALL, "default sem mtx")
{
	EQUAL(lock_is_fair(held_lock()), mode_is(FAIR));
}

static struct lock *held(const char *kind)
{
	static struct lock lock;

	lock_init(&lock, kind);
	OK(lock_take(&lock));
	return &lock;
}

static void name_if(bool truth, const char *name)
{
	if (truth)
		printf(" %s", name);
}

/* Prints the families that run on the core, then "fair" if a mutex or semaphore is. */
CASE(describe, BY_SCRIPT)
{
	check_ping_pong(new_monitor("default"));
	printf("core:");
	name_if(lock_is_on_core(held("default")), "mutex");
	name_if(cond_is_on_core(), "cond");
	name_if(lock_is_on_core(held("mtx")), "mtx");
	name_if(cnd_is_on_core(), "cnd");
	name_if(lock_is_on_core(held("sem")), "sem");
	name_if(lock_is_on_core(held("rwlock")), "rwlock");
	name_if(barrier_is_on_core(), "barrier");
	name_if(lock_is_fair(held("default")) || lock_is_fair(held("sem")), "fair");
	printf("\n");
}
