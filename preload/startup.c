/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * startup.c - does early what is better not left to a lock path. No lock needs
 * it: other libraries' constructors run first, and may lock what they like.
 */
#include <errno.h>

#include "core/cancel.h"
#include "core/process.h"
#include "glibc/functions.h"
#include "route/timeout.h"
#include "settings/settings.h"
#include "stats/process.h"

static __attribute__((constructor)) void start_up(void)
{
	int saved = errno;

	/* Before the program can change its environment, or enter a sandbox. */
	settings_take(FAMILIES);
	aqs_identity();

	glibc_look_up_all();
	aqs_os_look_up();
	aqs_cancel_look_up();
	timeout_find_clocks();
	/* For kernels and emulators that do not wipe memory on fork. */
	pthread_atfork(NULL, NULL, aqs_forget_identity);
	if (settings_observe()) {
		stats_open_early();
		pthread_atfork(NULL, NULL, stats_after_fork);
	}
	errno = saved;
}
