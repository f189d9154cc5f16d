/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * process.c - opens this process's record, once.
 */
#include "stats/process.h"

#include <errno.h>
#include <limits.h>
#include <linux/fs.h>
#include <linux/futex.h>
#include <signal.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

#include "core/os.h"
#include "stats/module.h"
#include "stats/name.h"
#include "stats/system.h"
#include "stats/table.h"
#include "stats/threads.h"

enum state {
	UNOPENED,
	OPENING,
	OPEN,
	FAILED,
};

struct stats_memory *stats_memory;

/* All of these survive a fork. */
static struct {
	const char *_Atomic pattern;
	const char *_Atomic mode;
	void (*_Atomic complain)(const char *pattern, const char *problem);
	_Atomic int32_t pid;
} configured;
static atomic_flag silenced = ATOMIC_FLAG_INIT;

/* These two are used only by the thread that is OPENING. */
static uint32_t generations;
static struct stats_header *nearest_header; /* this process's, or else an ancestor's */

static AQS_THREAD_LOCAL bool is_opener;

/* Relaxed: racing writers store the same values, and the caller of each publishes them. */
#define CONFIGURED(field) atomic_load_explicit(&configured.field, memory_order_relaxed)
#define CONFIGURE(field, value)                                                                    \
	atomic_store_explicit(&configured.field, value, memory_order_relaxed)

static void complain(const char *pattern, const char *problem)
{
	/* Relaxed: it only picks who speaks. */
	if (!atomic_flag_test_and_set_explicit(&silenced, memory_order_relaxed) &&
	    (int32_t)aqs_os_pid() == CONFIGURED(pid))
		CONFIGURED(complain)(pattern, problem);
}

/* Puts fresh anonymous memory at `at`, or anywhere if that is NULL. */
static struct stats_memory *map_blank(struct stats_memory *at)
{
	int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (at ? MAP_FIXED : 0);
	struct stats_memory *memory = aqs_kernel_map(at, sizeof(*memory), flags);

	if (memory) {
		aqs_os_wipe_on_fork(memory, sizeof(memory->whole_pages));
		STATS_SYSCALL(madvise, memory, sizeof(memory->whole_pages), MADV_NOHUGEPAGE);
	}
	return memory;
}

bool stats_configure(const struct stats_settings *settings)
{
	struct stats_memory *memory = map_blank(NULL);
	struct stats_memory *none = NULL;

	CONFIGURE(pattern, settings->pattern);
	CONFIGURE(mode, settings->mode);
	CONFIGURE(complain, settings->complain);
	CONFIGURE(pid, (int32_t)aqs_os_pid());
	if (!memory) {
		complain(settings->pattern, stats_error_text(-ENOMEM));
		return false;
	}
	/* Relaxed: the memory is all zeros. The only write, so later plain reads do not race. */
	if (!__atomic_compare_exchange_n(&stats_memory, &none, memory, false, __ATOMIC_RELAXED,
					 __ATOMIC_RELAXED))
		aqs_os_unmap(memory, sizeof(*memory));
	else
		stats_threads_configure();
	return true;
}

static uint32_t read_command(char *command, size_t room)
{
	long fd = STATS_SYSCALL(openat, AT_FDCWD, "/proc/self/cmdline", O_RDONLY | O_CLOEXEC);
	long size = 0;

	if (fd >= 0) {
		size = STATS_SYSCALL(read, fd, command, room);
		STATS_SYSCALL(close, fd);
	}
	if (size <= 0) {
		size = (long)strnlen(program_invocation_name, room);
		memcpy(command, program_invocation_name, (size_t)size);
	}
	return (uint32_t)size;
}

static void describe_process(struct stats_header *header)
{
	const char *mode_name = CONFIGURED(mode);
	struct timespec now = {0};

	aqs_os_read_clock(CLOCK_REALTIME, &now);
	memset(header, 0, sizeof(*header));
	memcpy(header->magic, STATS_MAGIC, sizeof(header->magic));
	header->version = STATS_VERSION;
	header->file_size = sizeof(*header);
	header->pid = stats_memory->own.pid;
	header->parent_pid = (int32_t)STATS_SYSCALL(getppid, 0);
	header->started_unix_ns = stats_timespec_ns(&now);
	header->started_ns = aqs_os_now();
	memcpy(header->mode, mode_name, strnlen(mode_name, sizeof(header->mode)));
	header->command_size = read_command(header->command, sizeof(header->command));
	stats_tables_describe(header);
}

/* A write to a page that was written before needs new space on a copy-on-write file system. */
static void forbid_copy_on_write(long fd)
{
	int flags = 0;

	if (STATS_SYSCALL(ioctl, fd, FS_IOC_GETFLAGS, &flags) == 0) {
		flags |= FS_NOCOW_FL;
		STATS_SYSCALL(ioctl, fd, FS_IOC_SETFLAGS, &flags);
	}
}

/*
 * Turns the empty file `fd` into the mapped record. The header goes first, in one write, so that
 * the file is a valid record from its first byte on. Returns 0 or a negated errno value.
 */
static long map_record(long fd)
{
	static struct stats_header header; /* too large for a signal stack */
	struct stats_file *file = &stats_memory->file;
	struct rlimit limit = {0};

	/* Going past the limit would raise SIGXFSZ. */
	if (STATS_SYSCALL(prlimit64, 0, RLIMIT_FSIZE, NULL, &limit) == 0 &&
	    limit.rlim_cur < sizeof(*file))
		return -EFBIG;
	forbid_copy_on_write(fd);
	describe_process(&header);
	long result = STATS_SYSCALL(pwrite64, fd, &header, sizeof(header), 0);
	if (result != sizeof(header))
		return result < 0 ? result : -ENOSPC;
	result = STATS_SYSCALL(ftruncate, fd, sizeof(*file));
	if (result < 0)
		return result;
	result = STATS_SYSCALL(mmap, file, sizeof(*file), PROT_READ | PROT_WRITE,
			       MAP_SHARED | MAP_FIXED, fd, 0);
	if (result < 0)
		return result;
	/* Read-ahead would bring in large folios, and a write to one needs space for all of it. */
	STATS_SYSCALL(madvise, file, sizeof(*file), MADV_RANDOM);
	if (!stats_tables_start())
		return -ENOSPC;
	file->header.file_size = sizeof(*file);
	return 0;
}

/*
 * Children inherit this second mapping of the header. It is of an open file description of its own,
 * since the first would keep the file locked after this process has ended.
 */
static void share_header(long fd)
{
	long again = stats_name_reopen(fd);
	if (again < 0)
		return;

	long at = STATS_SYSCALL(mmap, NULL, sizeof(*nearest_header), PROT_READ | PROT_WRITE,
				MAP_SHARED, again, 0);
	STATS_SYSCALL(close, again);
	if (at < 0)
		return;
	if (nearest_header)
		aqs_os_unmap(nearest_header, sizeof(*nearest_header));
	nearest_header = stats_pointer((uintptr_t)at);
}

static enum state create_record(bool early, const char **problem)
{
	struct stats_private *own = &stats_memory->own;
	enum stats_claim claim = STATS_CLAIM_EARLY;

	stats_name_set(CONFIGURED(pattern));
	own->pid = (int32_t)aqs_os_pid();
	STATS_SET(own->generation, ++generations);
	if (!early)
		claim = own->pid == CONFIGURED(pid) ? STATS_CLAIM_PROGRAM : STATS_CLAIM_CHILD;

	long fd = stats_name_claim(own->pid, claim, problem);
	if (fd >= 0) {
		long result = map_record(fd);

		if (result < 0) {
			*problem = stats_error_text(result);
			stats_name_give_up();
		} else {
			share_header(fd);
		}
		/* The mapping keeps the file, and the lock on it, for as long as we live. */
		STATS_SYSCALL(close, fd);
	}
	if (*problem && nearest_header)
		stats_add(&nearest_header->unrecorded_children, 1, false);
	if (*problem)
		return FAILED;
	return fd >= 0 ? OPEN : UNOPENED;
}

/*
 * The opener takes no lock, calls nothing that can be interposed, and has every signal blocked,
 * the one for cancellation too. So it always finishes, and others can wait for it whatever locks
 * they hold. The exception is SIGSYS, by which a sandbox refuses or redirects a system call:
 * blocked, it kills. The locks that its handler takes are not recorded.
 */
static void try_to_open(bool early)
{
	_Atomic uint32_t *state = &stats_memory->own.state;
	const char *problem = NULL;
	uint32_t expected = UNOPENED;
	uint64_t all = ~(UINT64_C(1) << (SIGSYS - 1));
	uint64_t blocked = 0;

	STATS_SYSCALL(rt_sigprocmask, SIG_SETMASK, &all, &blocked, sizeof(all));
	is_opener = true;
	/* Acquire: pairs with the release below, made by an early opener that stood back. */
	if (atomic_compare_exchange_strong_explicit(state, &expected, OPENING, memory_order_acquire,
						    memory_order_relaxed)) {
		/* Release: pairs with the acquire in stats_open() and publishes the mapping. */
		atomic_store_explicit(state, create_record(early, &problem), memory_order_release);
		STATS_SYSCALL(futex, state, FUTEX_WAKE_PRIVATE, INT_MAX);
	}
	is_opener = false;
	STATS_SYSCALL(rt_sigprocmask, SIG_SETMASK, &blocked, NULL, sizeof(blocked));
	if (problem)
		complain(stats_name_pattern(), problem);
}

bool stats_is_open(void)
{
	/* Acquire: pairs with the release in try_to_open(). */
	return atomic_load_explicit(&stats_memory->own.state, memory_order_acquire) == OPEN;
}

void stats_open_early(void)
{
	try_to_open(true);
	/* Relaxed: as in complain(). */
	atomic_flag_test_and_set_explicit(&silenced, memory_order_relaxed);
	if (stats_is_open()) {
		/* These read the two paths while that is allowed. */
		stats_place_of(getauxval(AT_PHDR));
		stats_place_of((uintptr_t)&stats_memory);
		stats_thread_self();
	}
}

static __attribute__((destructor)) void note_exit(void)
{
	if (stats_memory && stats_is_open())
		STATS_SET(stats_memory->file.header.ended_ns, aqs_os_now());
}

bool stats_open(void)
{
	_Atomic uint32_t *state = &stats_memory->own.state;

	for (;;) {
		/* Acquire: pairs with the release in try_to_open(). */
		uint32_t seen = atomic_load_explicit(state, memory_order_acquire);

		if (seen != OPEN && is_opener)
			return false;
		if (seen == UNOPENED)
			try_to_open(false);
		else if (seen == OPENING)
			STATS_SYSCALL(futex, state, FUTEX_WAIT_PRIVATE, OPENING, NULL);
		else
			return seen == OPEN;
	}
}

void stats_after_fork(void)
{
	stats_self.repeat.address = NULL;
	/* An earlier fork handler may have taken a lock, and so opened the child's own record. */
	if (stats_memory->own.pid != (int32_t)aqs_os_pid())
		map_blank(stats_memory);
}
