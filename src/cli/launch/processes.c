/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * processes.c - what /proc says of a tree of processes.
 */
#include "cli/launch/processes.h"

#include <dirent.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cli/base/clock.h"
#include "cli/base/memory.h"

/* Fields of /proc/PID/stat, numbered as in proc(5). */
enum {
	STATE = 3,
	PPID = 4,
	UTIME = 14,
	STIME = 15,
	CUTIME = 16,
	CSTIME = 17,
	NUM_THREADS = 20,
	STARTTIME = 22,
	STARTCODE = 26,
	STARTSTACK = 28,
	FIELDS
};

/* In the order of /proc, which is by pid. A pid that is used again gets another inode. */
static struct stranger {
	pid_t pid;
	ino_t inode;
} * strangers;
static size_t stranger_count;

FILE *process_open(pid_t pid, const char *name, const char *mode)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/%d/%s", pid, name);
	return fopen(path, mode);
}

static int64_t ticks_ns(uint64_t ticks)
{
	return (int64_t)ticks * (SECOND_NS / sysconf(_SC_CLK_TCK));
}

bool process_read(pid_t pid, struct process *process)
{
	char line[1024];
	uint64_t field[FIELDS];
	FILE *file = process_open(pid, "stat", "re");

	if (!file)
		return false;
	line[fread(line, 1, sizeof(line) - 1, file)] = '\0';
	fclose(file);

	/* The name can hold anything, parentheses too. */
	const char *open = strchr(line, '(');
	char *close = strrchr(line, ')');

	if (!open || !close || strlen(close) < strlen(") S "))
		return false;

	char *rest = close + strlen(") S");

	for (int i = STATE + 1; i < FIELDS; i++)
		field[i] = strtoull(rest, &rest, 10);
	*process = (struct process){
		.pid = pid,
		.parent = (pid_t)field[PPID],
		.zombie = close[2] == 'Z' && field[NUM_THREADS] <= 1,
		.threads = (unsigned)field[NUM_THREADS],
		.started = field[STARTTIME],
		.image = field[STARTCODE] ? field[STARTCODE] + field[STARTSTACK] : 0,
		.user_ns = ticks_ns(field[UTIME]),
		.system_ns = ticks_ns(field[STIME]),
		.reaped_user_ns = ticks_ns(field[CUTIME]),
		.reaped_system_ns = ticks_ns(field[CSTIME]),
	};
	snprintf(process->name, sizeof(process->name), "%.*s", (int)(close - open - 1), open + 1);
	return true;
}

int64_t process_cpu_ns(pid_t pid)
{
	clockid_t clock;

	return clock_getcpuclockid(pid, &clock) == 0 ? clock_read_ns(clock) : 0;
}

/* Its pid is 0 after the last. */
static struct stranger next_entry(DIR *folder)
{
	for (const struct dirent *entry; folder && (entry = readdir(folder));) {
		pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);

		if (pid > 0)
			return (struct stranger){pid, entry->d_ino};
	}
	return (struct stranger){0};
}

void processes_ignore_present(void)
{
	DIR *folder = opendir("/proc");

	stranger_count = 0;
	for (struct stranger entry; (entry = next_entry(folder)).pid;) {
		strangers = allocated(reallocarray(strangers, stranger_count + 1, sizeof(entry)));
		strangers[stranger_count++] = entry;
	}
	if (folder)
		closedir(folder);
}

static struct processes newcomers(bool (*skip)(pid_t pid))
{
	struct processes all = {0};
	struct process process;
	DIR *folder = opendir("/proc");
	size_t known = 0;

	for (struct stranger entry; (entry = next_entry(folder)).pid;) {
		while (known < stranger_count && strangers[known].pid < entry.pid)
			known++;
		/* Inode 1 stands for one that the kernel could not give. */
		if (known < stranger_count && strangers[known].pid == entry.pid &&
		    strangers[known].inode == entry.inode && entry.inode != 1)
			continue;
		if ((skip && skip(entry.pid)) || !process_read(entry.pid, &process))
			continue;
		all.at = allocated(reallocarray(all.at, all.count + 1, sizeof(process)));
		all.at[all.count++] = process;
	}
	if (folder)
		closedir(folder);
	return all;
}

/* Breadth first, moving each one found to the front. */
struct processes processes_below(pid_t root, bool (*skip)(pid_t pid))
{
	struct processes all = newcomers(skip);
	size_t found = 0;

	for (size_t visited = 0; visited <= found; visited++) {
		pid_t parent = visited ? all.at[visited - 1].pid : root;

		for (size_t i = found; i < all.count; i++) {
			struct process process = all.at[i];

			if (process.parent != parent)
				continue;
			all.at[i] = all.at[found];
			all.at[found++] = process;
		}
	}
	all.count = found;
	return all;
}
