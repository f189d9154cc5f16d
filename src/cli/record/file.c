/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * file.c - reads and checks one record file.
 *
 * The file is copied, not mapped, so that nothing can change or vanish after it was checked.
 */
#include "cli/record/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/base/clock.h"
#include "cli/base/input.h"
#include "cli/base/memory.h"

enum {
	/* Far above what the library writes; bounds what a damaged header can make us allocate. */
	MAX_TABLE_BYTES = 256 << 20,
};

static const char truncated[] = "the record is truncated";
static const char damaged[] = "the record is damaged";

static const size_t entry_sizes[STATS_TABLES] = {
	[STATS_LOCKS] = sizeof(struct stats_lock),
	[STATS_COUNTS] = sizeof(uint64_t),
	[STATS_HOLDS] = sizeof(struct stats_times),
	[STATS_WAITS] = sizeof(struct stats_waits),
	[STATS_SITES] = sizeof(struct stats_site),
	[STATS_STACKS] = sizeof(struct stats_stack),
	[STATS_MODULES] = sizeof(struct stats_module),
	[STATS_HOLDERS] = sizeof(struct stats_holder),
	[STATS_THREADS] = sizeof(struct stats_thread),
};

/* How version 1 differs. */
enum {
	V1_TABLES = 7,
	V1_STRIPES = 16,
	V1_LOCK_SIZE = 32,
	V1_STACK_SIZE = 96,
	V1_COMMAND_AT = 176,
};

static size_t stored_size(const struct stats_header *header, enum stats_table_id id)
{
	if (header->version == 1 && (id == STATS_LOCKS || id == STATS_STACKS))
		return id == STATS_LOCKS ? V1_LOCK_SIZE : V1_STACK_SIZE;
	return entry_sizes[id];
}

static uint64_t stripes_in(const struct stats_header *header)
{
	return header->version == 1 ? V1_STRIPES : STATS_STRIPES;
}

int record_open_regular(const char *path)
{
	struct stat status;

	if (stat(path, &status) != 0)
		return -1;
	if (!S_ISREG(status.st_mode)) {
		errno = S_ISDIR(status.st_mode) ? EISDIR : ESPIPE;
		return -1;
	}
	return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
}

/* This and the next few functions return NULL, or what is wrong. */
static const char *read_exactly(int fd, void *into, size_t size, uint64_t offset)
{
	ssize_t got = pread(fd, into, size, (off_t)offset);

	if (got < 0)
		return strerror(errno);
	return (size_t)got == size ? NULL : truncated;
}

static const char *take_command(struct record_file *file)
{
	struct stats_header *header = &file->header;
	size_t at = header->version == 1 ? V1_COMMAND_AT : offsetof(struct stats_header, command);

	if (header->command_size > sizeof(*header) - at)
		return damaged;
	memcpy(file->command, (char *)header + at, header->command_size);
	memset((char *)header + at, 0, sizeof(*header) - at);
	return NULL;
}

static const char *read_header(struct record_file *file, int fd)
{
	struct stats_header *header = &file->header;
	ssize_t got = pread(fd, header, sizeof(*header), 0);
	struct stat status;

	if (got < 0 || fstat(fd, &status) != 0)
		return strerror(errno);
	if (got == 0)
		return "the file is empty";
	if ((size_t)got < sizeof(header->magic) ||
	    memcmp(header->magic, STATS_MAGIC, sizeof(header->magic)) != 0)
		return "not an aqsshim record file";
	if (header->version > STATS_VERSION)
		return "the record's format is newer than this aqsshim reads; upgrade aqsshim";
	if ((size_t)got < sizeof(*header) || header->file_size > (uint64_t)status.st_size)
		return truncated;
	return header->version == 0 ? damaged : take_command(file);
}

static bool table_fits(const struct stats_header *header, enum stats_table_id id, uint32_t used)
{
	const struct stats_table *table = &header->tables[id];
	uint64_t rows = id == STATS_COUNTS ? stripes_in(header) : 1;
	uint64_t bytes = rows * table->capacity * stored_size(header, id);

	return used <= table->capacity && bytes <= MAX_TABLE_BYTES &&
	       table->offset >= sizeof(*header) && table->offset <= header->file_size &&
	       bytes <= header->file_size - table->offset;
}

static const char *sum_stripes(struct record_file *file, int fd)
{
	const struct stats_table *table = &file->header.tables[STATS_COUNTS];
	uint64_t *sums = file->tables[STATS_COUNTS];
	size_t size = file->sizes[STATS_COUNTS];
	uint64_t *row = calloc(size, sizeof(*row));
	const char *problem = NULL;

	if (!row)
		return strerror(ENOMEM);
	for (uint64_t stripe = 0; stripe < stripes_in(&file->header) && !problem; stripe++) {
		problem = read_exactly(fd, row, size * sizeof(*row),
				       table->offset + stripe * table->capacity * sizeof(*row));
		for (size_t i = 0; i < size; i++)
			sums[i] += row[i];
	}
	free(row);
	return problem;
}

static const char *read_entries(const struct record_file *file, int fd, enum stats_table_id id,
				char *into)
{
	size_t stored = stored_size(&file->header, id);
	size_t size = entry_sizes[id];
	const char *problem =
		read_exactly(fd, into, file->sizes[id] * stored, file->header.tables[id].offset);

	for (size_t i = file->sizes[id]; stored < size && i-- > 0;) {
		memmove(into + i * size, into + i * stored, stored);
		memset(into + i * size + stored, 0, size - stored);
	}
	return problem;
}

static const char *read_table(struct record_file *file, int fd, enum stats_table_id id)
{
	bool follows_locks = id == STATS_COUNTS || id == STATS_HOLDS;
	uint32_t used = file->header.tables[follows_locks ? STATS_LOCKS : id].used;

	/* A record that is only a header is one whose process has just started. */
	if (used == 0 && file->header.file_size == sizeof(file->header))
		return NULL;
	if (used == 0)
		used = 1;
	if (!table_fits(&file->header, id, used))
		return damaged;
	file->tables[id] = calloc(used, entry_sizes[id]);
	if (!file->tables[id])
		return strerror(ENOMEM);
	file->sizes[id] = used;
	if (id == STATS_COUNTS)
		return sum_stripes(file, fd);
	return read_entries(file, fd, id, file->tables[id]);
}

/*
 * A running process's threads are copied at different moments, which could show a cycle that never
 * was. A wait that is the same in a second copy lasted from one to the other, and so did the
 * waiter's holds. Any other is forgotten.
 */
static const char *confirm_waits(struct record_file *file, int fd)
{
	struct stats_thread *threads = file->tables[STATS_THREADS];
	uint32_t size = file->sizes[STATS_THREADS];
	struct stats_thread *again = allocated(calloc(size + 1, sizeof(*again)));
	const char *problem =
		size > 0 ? read_entries(file, fd, STATS_THREADS, (char *)again) : NULL;

	for (uint32_t i = 1; i < size; i++) {
		bool same = threads[i].wait.address == again[i].wait.address &&
			    threads[i].wait.since_ns == again[i].wait.since_ns;

		memcpy(&threads[i], &again[i], sizeof(*again));
		if (!same)
			threads[i].wait.address = 0;
	}
	free(again);
	return problem;
}

static const char *check_locks(const struct record_file *file)
{
	const struct stats_lock *locks = file->tables[STATS_LOCKS];

	for (uint32_t number = 1; number < file->sizes[STATS_LOCKS]; number++)
		if (locks[number].kind > STATS_BARRIER)
			return damaged;
	return NULL;
}

/* The fields are atomic for the writer's sake only. */
void record_times_add(struct stats_times *whole, const struct stats_times *part)
{
	whole->count += part->count;
	whole->total_ns += part->total_ns;
	if (part->max_ns > whole->max_ns)
		whole->max_ns = part->max_ns;
}

void record_waits_add(struct stats_waits *whole, const struct stats_waits *part)
{
	record_times_add(&whole->times, &part->times);
	whole->parks += part->parks;
	whole->transfers += part->transfers;
	whole->timeouts += part->timeouts;
	for (int i = 0; i < STATS_BUCKETS; i++)
		whole->histogram[i] += part->histogram[i];
}

static const char *join_waits(struct record_file *file)
{
	struct stats_waits *waits = file->tables[STATS_WAITS];

	for (uint32_t number = 1; number < file->sizes[STATS_WAITS]; number++) {
		uint64_t whole = waits[number].part_of;

		if (whole >= number)
			return damaged;
		if (whole != 0)
			record_waits_add(&waits[whole], &waits[number]);
	}
	return NULL;
}

/* The writer holds a lock on the file until it exits, execs or is killed. */
static bool is_locked(int fd)
{
	struct flock whole = {.l_type = F_RDLCK, .l_whence = SEEK_SET};

	return fcntl(fd, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK;
}

bool record_is_running(const char *path)
{
	int fd = record_open_regular(path);
	bool running = fd >= 0 && is_locked(fd);

	if (fd >= 0)
		close(fd);
	return running;
}

static const char *read_record(struct record_file *file, int fd)
{
	/* Read-ahead would fill a running process's page cache with the file's holes. */
	posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
	file->running = is_locked(fd);

	const char *problem = read_header(file, fd);
	unsigned tables = file->header.version == 1 ? V1_TABLES : STATS_TABLES;

	for (enum stats_table_id id = 0; id < tables && !problem; id++)
		problem = read_table(file, fd, id);
	if (!problem && file->running)
		problem = confirm_waits(file, fd);
	file->read_ns = (uint64_t)clock_now_ns();
	if (!problem)
		problem = join_waits(file);
	return problem ? problem : check_locks(file);
}

/* A process that execs empties its record and starts it anew, unless it moves it aside. */
static bool is_starting(const struct record_file *file, int fd)
{
	struct stats_header now = {0};
	ssize_t got = pread(fd, &now, sizeof(now), 0);

	return got == 0 || (got > 0 && (now.started_unix_ns != file->header.started_unix_ns ||
					now.file_size != file->header.file_size));
}

bool record_file_read(struct record_file *file, const char *path, char *error, size_t error_size)
{
	const char *problem;
	int fd = input_reopen(path);

	if (fd < 0)
		fd = record_open_regular(path);
	memset(file, 0, sizeof(*file));
	if (fd < 0) {
		file->absent = errno == ENOENT;
		problem = errno == ESPIPE ? "not a regular file" : strerror(errno);
	} else {
		problem = read_record(file, fd);
		file->absent = problem && is_starting(file, fd);
		close(fd);
	}
	if (problem)
		snprintf(error, error_size, "%s: %s", input_name(path), problem);
	return !problem;
}

void record_file_free(struct record_file *file)
{
	for (int id = 0; id < STATS_TABLES; id++)
		free(file->tables[id]);
}

void *record_file_at(const struct record_file *file, enum stats_table_id table, uint64_t number)
{
	return (char *)file->tables[table] + number * entry_sizes[table];
}

const void *record_file_entry(const struct record_file *file, enum stats_table_id table,
			      uint64_t number)
{
	if (number == 0 || number >= file->sizes[table])
		return NULL;
	return record_file_at(file, table, number);
}

uint64_t record_file_acquisitions(const struct record_file *file, uint32_t number)
{
	const uint64_t *sums = file->tables[STATS_COUNTS];

	return number < file->sizes[STATS_COUNTS] ? sums[number] : 0;
}

uint32_t record_depth_of(const struct stats_thread *thread)
{
	uint32_t depth = (uint32_t)thread->level;

	return depth < STATS_MAX_HELD ? depth : STATS_MAX_HELD;
}

struct stats_holder record_hold_of(const struct stats_thread *thread, uint32_t position)
{
	const struct stats_held *held = &thread->held[position];

	return (struct stats_holder){
		.released = thread->wait.address != 0 ? thread->wait.stack : 0,
		.taken = {{held->calls[0], held->calls[1]}},
		.shared = (held->lock & STATS_HELD_SHARED) != 0,
	};
}
