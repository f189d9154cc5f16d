/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * name.c - chooses the record's file name and creates the file.
 */
#include "stats/name.h"

#include <errno.h>
#include <limits.h>
#include <linux/fs.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stats/format.h"
#include "stats/system.h"

enum {
	PRIVATE_MODE = 0600,
	OPEN_FLAGS = O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NOCTTY | O_NONBLOCK,
	/* In a container every run may have the same pid. */
	MAX_SUFFIX = 1000000,
};

/* A path that outgrows its buffer stays at PATH_MAX characters, which the kernel refuses. */
struct path {
	size_t length;
	char text[PATH_MAX + 1];
};

/* What was found under the wanted name. */
enum occupant {
	REUSABLE, /* an empty file, or this process's own lockless record from before an exec */
	MOVABLE,
	STAYING,
	FOREIGN,
};

/* Static, since the caller may be on a small signal or fiber stack. */
static struct path folder;
static struct path pattern;
static struct path wanted;
static struct path other;
static const struct path *claimed;

static void add_char(struct path *path, char c)
{
	if (path->length < PATH_MAX)
		path->text[path->length++] = c;
	path->text[path->length] = '\0';
}

static void add_text(struct path *path, const char *text)
{
	while (*text)
		add_char(path, *text++);
}

static void add_number(struct path *path, uint32_t number)
{
	uint32_t unit = 1;

	while (number / unit >= 10)
		unit *= 10;
	for (; unit > 0; unit /= 10)
		add_char(path, (char)('0' + number / unit % 10));
}

void stats_name_set(const char *text)
{
	if (pattern.length > 0)
		return;
	add_text(&pattern, text);
	if (text[0] != '/' && STATS_SYSCALL(getcwd, other.text, PATH_MAX) > 0 &&
	    other.text[0] == '/') {
		add_text(&folder, other.text);
		add_char(&folder, '/');
	}
}

static void expand_pattern(int32_t pid)
{
	wanted = folder;
	for (const char *at = pattern.text; *at; at++) {
		if (at[0] == '%' && at[1] == 'p') {
			add_number(&wanted, (uint32_t)pid);
			at++;
		} else {
			add_char(&wanted, *at);
			at += at[0] == '%' && at[1] == '%';
		}
	}
}

/* Sets `other` to NAME.PID, or to NAME.PID.SUFFIX. */
static void name_other(int32_t pid, uint32_t suffix)
{
	other = wanted;
	add_char(&other, '.');
	add_number(&other, (uint32_t)pid);
	if (suffix > 0) {
		add_char(&other, '.');
		add_number(&other, suffix);
	}
}

/* The lock is how everyone tells that a record's process is alive. */
static long lock_file(long fd)
{
	struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};

	return STATS_SYSCALL(fcntl, fd, F_OFD_SETLK, &whole);
}

static bool is_empty(long fd)
{
	return STATS_SYSCALL(lseek, fd, 0, SEEK_END) == 0;
}

static long create(const struct path *path)
{
	long fd = STATS_SYSCALL(openat, AT_FDCWD, path->text, OPEN_FLAGS | O_CREAT | O_EXCL,
				PRIVATE_MODE);

	/* Until we lock it, another process may take it for an empty file that it can reuse. */
	if (fd >= 0 && (lock_file(fd) == -EAGAIN || !is_empty(fd))) {
		STATS_SYSCALL(close, fd);
		return -EEXIST;
	}
	claimed = path;
	return fd;
}

static long create_other(int32_t pid)
{
	long fd = -EEXIST;

	for (uint32_t suffix = 0; fd == -EEXIST && suffix < MAX_SUFFIX; suffix++) {
		name_other(pid, suffix);
		fd = create(&other);
	}
	return fd;
}

static void move_aside(int32_t pid)
{
	long result = -EEXIST;

	for (uint32_t suffix = 0; result == -EEXIST && suffix < MAX_SUFFIX; suffix++) {
		name_other(pid, suffix);
		result = STATS_SYSCALL(renameat2, AT_FDCWD, wanted.text, AT_FDCWD, other.text,
				       RENAME_NOREPLACE);
	}
}

/* Judges the file open at `fd`, and locks it if no live process has. */
static enum occupant inspect(long fd, int32_t pid, enum stats_claim claim, int32_t *its_pid)
{
	static struct stats_header header;
	struct stat status = {0};

	/* Someone else could read it, or it is also a file elsewhere. */
	if (STATS_SYSCALL(fstat, fd, &status) < 0 || !S_ISREG(status.st_mode) ||
	    status.st_uid != STATS_SYSCALL(geteuid, 0) || status.st_nlink != 1)
		return STAYING;

	bool ended = lock_file(fd) == 0;
	long size = STATS_SYSCALL(pread64, fd, &header, sizeof(header), 0);
	if (size == 0)
		return ended ? REUSABLE : STAYING;
	if (size != sizeof(header) || memcmp(header.magic, STATS_MAGIC, sizeof(header.magic)) != 0)
		return ended ? FOREIGN : STAYING;

	bool lockless = header.version <= STATS_VERSION && header.tables[STATS_LOCKS].used <= 1;
	*its_pid = header.pid;
	if (ended && lockless && header.pid == pid)
		return REUSABLE;
	if (claim == STATS_CLAIM_CHILD)
		return ended && lockless ? MOVABLE : STAYING;
	return claim == STATS_CLAIM_PROGRAM && (ended || lockless) ? MOVABLE : STAYING;
}

/* Tries for the wanted name although something has it. Returns -EEXIST if that stays. */
static long take_over(int32_t pid, enum stats_claim claim, const char **problem)
{
	struct stat status = {0};
	int32_t its_pid = 0;

	/* Looked at first because merely opening a device or a FIFO can have effects. */
	if (STATS_SYSCALL(newfstatat, AT_FDCWD, wanted.text, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
	    !S_ISREG(status.st_mode)) {
		*problem = S_ISLNK(status.st_mode) ? "it is a symbolic link"
						   : "it is not a regular file";
		return -EINVAL;
	}
	long fd = STATS_SYSCALL(openat, AT_FDCWD, wanted.text, OPEN_FLAGS);
	if (fd < 0)
		return -EEXIST;

	enum occupant occupant = inspect(fd, pid, claim, &its_pid);
	if (occupant == REUSABLE && STATS_SYSCALL(ftruncate, fd, 0) == 0) {
		claimed = &wanted;
		return fd;
	}
	if (occupant == MOVABLE)
		move_aside(its_pid);
	STATS_SYSCALL(close, fd);
	if (occupant == FOREIGN) {
		*problem = "it exists and is not a record file";
		return -EINVAL;
	}
	return occupant == MOVABLE ? create(&wanted) : -EEXIST;
}

static long check_folder(void)
{
	other = wanted;
	while (other.length > 0 && other.text[other.length - 1] != '/')
		other.length--;
	add_char(&other, '.');
	return STATS_SYSCALL(faccessat, AT_FDCWD, other.text, W_OK);
}

long stats_name_claim(int32_t pid, enum stats_claim claim, const char **problem)
{
	if (pattern.length == PATH_MAX) {
		*problem = stats_error_text(-ENAMETOOLONG);
		return -1;
	}
	expand_pattern(pid);

	long fd = create(&wanted);
	if (fd == -EEXIST)
		fd = take_over(pid, claim, problem);
	if (fd == -EEXIST && claim == STATS_CLAIM_EARLY) {
		/* Later is too late to complain. */
		fd = check_folder();
		if (fd == 0)
			return -1;
	}
	if (fd == -EEXIST)
		fd = create_other(pid);
	if (fd >= 0) {
		/* Whatever the umask, or the mode of a reused file. */
		STATS_SYSCALL(fchmod, fd, PRIVATE_MODE);
		return fd;
	}
	if (!*problem)
		*problem = stats_error_text(fd);
	return -1;
}

const char *stats_name_pattern(void)
{
	return pattern.text;
}

long stats_name_reopen(long fd)
{
	long again = STATS_SYSCALL(openat, AT_FDCWD, claimed->text, OPEN_FLAGS);
	struct stat first = {0};
	struct stat second = {0};

	if (again < 0)
		return -1;
	if (STATS_SYSCALL(fstat, fd, &first) == 0 && STATS_SYSCALL(fstat, again, &second) == 0 &&
	    first.st_dev == second.st_dev && first.st_ino == second.st_ino)
		return again;
	STATS_SYSCALL(close, again);
	return -1;
}

void stats_name_give_up(void)
{
	STATS_SYSCALL(unlinkat, AT_FDCWD, claimed->text, 0);
}
