// SPDX-License-Identifier: LGPL-2.1-or-later
/* process.h - child processes, whole pages of memory, and what /proc says of a thread. */
#ifndef HARNESS_PROCESS_H
#define HARNESS_PROCESS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* Runs the body in a child process, which exits with its result. */
pid_t spawn_process(int (*body)(void *), void *argument);
/* The child must exit with 0. */
void reap(pid_t child);

/* A zeroed page; sharing is MAP_PRIVATE or MAP_SHARED. */
void *map_page(int sharing);
/* Makes any later access fault. The address is not reused, so that no stray access can hide. */
void revoke_page(void *page);

/* Reads /proc/TID/NAME as a string. False if it cannot be read, as when the thread is gone. */
bool read_proc(pid_t tid, const char *name, char *text, size_t size);
/* The number that follows the label in such a string. */
long number_after(const char *text, const char *label);

bool is_asleep(pid_t tid);
long context_switches(pid_t tid);

#endif
