// SPDX-License-Identifier: LGPL-2.1-or-later
/* process.c - child processes, whole pages of memory, and what /proc says of a thread. */
#include "process.h"

#include "case.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	STATUS_SIZE = 16384,
	SETTLE_US = 200
};

pid_t spawn_process(int (*body)(void *), void *argument)
{
	pid_t child = fork();

	CHECK(child >= 0);
	if (child == 0)
		_exit(body(argument));
	return child;
}

void reap(pid_t child)
{
	int child_status;

	EQUAL(TEMP_FAILURE_RETRY(waitpid(child, &child_status, 0)), child);
	OK(child_status);
}

void *map_page(int sharing)
{
	void *page = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_ANONYMOUS | sharing, -1, 0);

	CHECK(page != MAP_FAILED);
	return page;
}

void revoke_page(void *page)
{
	CHECK(mmap(page, 1, PROT_NONE, MAP_ANONYMOUS | MAP_PRIVATE | MAP_FIXED, -1, 0) == page);
}

bool read_proc(pid_t tid, const char *name, char *text, size_t size)
{
	char path[64];

	(void)snprintf(path, sizeof(path), "/proc/%d/%s", tid, name);
	int file = open(path, O_RDONLY);

	if (file < 0)
		return false;
	ssize_t length = read(file, text, size - 1);

	close(file);
	if (length <= 0)
		return false;
	text[length] = '\0';
	return true;
}

long number_after(const char *text, const char *label)
{
	const char *found = strstr(text, label);

	if (!found)
		fail("/proc has no %s", label);
	return strtol(found + strlen(label), NULL, 10);
}

static long switches_in(const char *status)
{
	return number_after(status, "\nvoluntary_ctxt_switches:") +
	       number_after(status, "\nnonvoluntary_ctxt_switches:");
}

long context_switches(pid_t tid)
{
	char status[STATUS_SIZE];

	/* Reading this file waits until a thread that shows as sleeping has made its last switch.
	 */
	(void)read_proc(tid, "syscall", status, sizeof(status));
	CHECK(read_proc(tid, "status", status, sizeof(status)));
	return switches_in(status);
}

/* The thread's switch count if it sleeps, else -1. */
static long sleep_number(pid_t tid)
{
	char status[STATUS_SIZE];

	if (!read_proc(tid, "status", status, sizeof(status)) || !strstr(status, "State:\tS"))
		return -1;
	return switches_in(status);
}

/*
 * A thread shows as sleeping a little before it leaves its processor, and for as long as it is
 * preempted on the way. Two looks that find the same sleep rule out all but the last of these.
 */
bool is_asleep(pid_t tid)
{
	long first = sleep_number(tid);

	if (first < 0)
		return false;
	nap_us(SETTLE_US);
	return sleep_number(tid) == first;
}
