/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * startup.c - does early what is better not left to a lock path.
 *
 * The library asks to be started before all others, libc included. Only one
 * library can be, so no lock depends on it: any may be taken before this has run.
 *
 * Sanitizers start later too, so nothing here may call a function that they wrap.
 */
#include <errno.h>
#include <unistd.h>

#include "core/cancel.h"
#include "core/process.h"
#include "entry/rebind.h"
#include "entry/scheduling.h"
#include "glibc/functions.h"
#include "glibc/table.h"
#include "settings/settings.h"
#include "stats/process.h"

/* glibc gives constructors the arguments of main(). */
static __attribute__((constructor)) void start_up(int argc, char **argv, char **environment)
{
	int saved = errno;
	bool first = !environ;

	/* As libc is about to: a call of ours may start an allocator that reads its variables. */
	if (first) {
		environ = environment;
		if (argc > 0)
			program_invocation_name = argv[0];
	}

	/* Before the program can change its environment, or enter a sandbox. */
	settings_take(FAMILIES);
	aqs_identity();

	/* Whatever needs the loader to give it a real function of libc's comes before
	 * rebind_libc(). */
	glibc_look_up_all();
	aqs_cancel_look_up();
	scheduling_start();
	if (table_open()) {
		aqs_clock_reader *true_clock =
			(aqs_clock_reader *)table_original("clock_gettime", NULL);

		if (true_clock)
			aqs_os_set_clock_reader(true_clock);
		aqs_cancel_use(table_original("sem_wait", NULL),
			       table_original("sem_clockwait", NULL));
		rebind_libc(first);
	}
	aqs_os_look_up();
	aqs_os_count_cpus();

	/* For kernels and emulators that do not wipe memory on fork. */
	pthread_atfork(NULL, NULL, aqs_forget_identity);
	if (settings_observe()) {
		stats_open_early();
		pthread_atfork(NULL, NULL, stats_after_fork);
	}
	errno = saved;
}
