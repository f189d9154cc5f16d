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

#include "cli/base/input.h"

enum {
	/* Far above what the library writes; bounds what a damaged header can make us allocate. */
	MAX_TABLE_BYTES = 256 << 20,
};

static const char truncated[] = "the record is truncated";
static const char damaged[] = "the record is damaged";

static const size_t entry_sizes[STATS_TABLES] = {
	[STATS_LOCKS] = sizeof(struct stats_lock),     [STATS_COUNTS] = sizeof(uint64_t),
	[STATS_HOLDS] = sizeof(struct stats_times),    [STATS_WAITS] = sizeof(struct stats_waits),
	[STATS_SITES] = sizeof(struct stats_site),     [STATS_STACKS] = sizeof(struct stats_stack),
	[STATS_MODULES] = sizeof(struct stats_module),
};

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

static const char *read_header(struct stats_header *header, int fd)
{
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
	if (header->version == 0 || header->command_size > sizeof(header->command))
		return damaged;
	return NULL;
}

static bool table_fits(const struct stats_header *header, enum stats_table_id id, uint32_t used)
{
	const struct stats_table *table = &header->tables[id];
	uint64_t rows = id == STATS_COUNTS ? STATS_STRIPES : 1;
	uint64_t bytes = rows * table->capacity * entry_sizes[id];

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
	for (uint64_t stripe = 0; stripe < STATS_STRIPES && !problem; stripe++) {
		problem = read_exactly(fd, row, size * sizeof(*row),
				       table->offset + stripe * table->capacity * sizeof(*row));
		for (size_t i = 0; i < size; i++)
			sums[i] += row[i];
	}
	free(row);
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
	return read_exactly(fd, file->tables[id], used * entry_sizes[id],
			    file->header.tables[id].offset);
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
static void add_part(struct stats_waits *whole, const struct stats_waits *part)
{
	whole->times.count += part->times.count;
	whole->times.total_ns += part->times.total_ns;
	if (part->times.max_ns > whole->times.max_ns)
		whole->times.max_ns = part->times.max_ns;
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
			add_part(&waits[whole], &waits[number]);
	}
	return NULL;
}

/* The writer holds a lock on the file until it exits, execs or is killed. */
static bool is_locked(int fd)
{
	struct flock whole = {.l_type = F_RDLCK, .l_whence = SEEK_SET};

	return fcntl(fd, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK;
}

static const char *read_record(struct record_file *file, int fd)
{
	/* Read-ahead would fill a running process's page cache with the file's holes. */
	posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
	file->running = is_locked(fd);

	const char *problem = read_header(&file->header, fd);
	for (enum stats_table_id id = 0; id < STATS_TABLES && !problem; id++)
		problem = read_table(file, fd, id);
	if (!problem)
		problem = join_waits(file);
	return problem ? problem : check_locks(file);
}

bool record_file_read(struct record_file *file, const char *path, char *error, size_t error_size)
{
	const char *problem;
	int fd = input_reopen(path);

	if (fd < 0)
		fd = record_open_regular(path);
	memset(file, 0, sizeof(*file));
	if (fd < 0) {
		problem = errno == ESPIPE ? "not a regular file" : strerror(errno);
	} else {
		problem = read_record(file, fd);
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
