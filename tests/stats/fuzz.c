/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * fuzz.c - feeds damaged records to the reader, which must give a document or a clear error.
 *
 * Usage: fuzz SEED ROUNDS RECORD
 * Or build it with -DWITH_LIBFUZZER -fsanitize=fuzzer, and give it a folder of records.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/record/record.h"
#include "stats/format.h"

static unsigned long accepted;

static void require(bool condition, const char *what)
{
	if (!condition) {
		fprintf(stderr, "fuzz: expected %s\n", what);
		abort();
	}
}

static void check_document(json_t *profile)
{
	char *text = json_dumps(profile, 0);
	size_t i;
	json_t *lock;

	require(text != NULL, "a document that can be written");
	free(text);
	json_array_foreach(json_object_get(profile, "locks"), i, lock) {
		const char *name;
		const char *kind;
		json_int_t figures[3];

		require(json_unpack(lock, "{ss ss sI sI sI s[]}", "name", &name, "kind", &kind,
				    "acquisitions", &figures[0], "contended", &figures[1],
				    "wait_ns", &figures[2], "sites") == 0,
			"every key of a lock");
		require(figures[0] >= 0 && figures[1] >= 0 && figures[2] >= 0,
			"no negative figure");
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	int fd = memfd_create("record", 0);
	char path[64];
	char error[256] = "";
	struct record_set set;

	require(fd >= 0 && write(fd, data, size) == (ssize_t)size, "a scratch file");
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);

	if (record_set_read(&set, (const char *[]){path}, 1, error, sizeof(error))) {
		json_t *profile = record_set_profile(&set);

		require(size >= sizeof(struct stats_header) &&
				memcmp(data, STATS_MAGIC, strlen(STATS_MAGIC)) == 0,
			"only records to be accepted");
		check_document(profile);
		json_decref(profile);
		accepted++;
	} else {
		require(strstr(error, path) && !strchr(error, '\n'),
			"one line that names the file");
	}
	close(fd);
	return 0;
}

#ifndef WITH_LIBFUZZER
enum {
	MAX_SIZE = 1 << 20,
};

static size_t below(size_t limit)
{
	return (size_t)random() % limit;
}

/* Most of a record is zeros that nothing reads, so aim near the bytes that are not. */
static size_t pick_word(const uint8_t *data, size_t size)
{
	size_t at = below(size);

	for (int tries = 0; tries < 1000 && data[at] == 0; tries++)
		at = below(size);
	return (at + below(16)) % (size - sizeof(uint64_t)) / 4 * 4;
}

static void mutate(uint8_t *data, size_t size)
{
	static const uint64_t edges[] = {0,         1,          2,         0xffff,
					 INT32_MAX, UINT32_MAX, INT64_MAX, UINT64_MAX};
	uint8_t *word = data + pick_word(data, size);

	switch (below(4)) {
	case 0:
		word[below(8)] ^= (uint8_t)(1 << below(8));
		break;
	case 1:
		memcpy(word, &edges[below(sizeof(edges) / sizeof(edges[0]))], 4 << below(2));
		break;
	case 2:
		memmove(word, data + pick_word(data, size), sizeof(uint64_t));
		break;
	default:
		memset(word, (int)below(256), below((size_t)(data + size - word)) >> below(12));
	}
}

int main(int argc, char **argv)
{
	static uint8_t original[MAX_SIZE];
	static uint8_t data[MAX_SIZE];

	require(argc == 4, "SEED ROUNDS RECORD");
	srandom((unsigned)strtoul(argv[1], NULL, 0));
	unsigned long rounds = strtoul(argv[2], NULL, 0);
	FILE *file = fopen(argv[3], "rb");
	require(file != NULL, "a record to start from");
	size_t size = fread(original, 1, sizeof(original), file);
	require(size > 64 && feof(file), "a record of under 1 MiB");
	fclose(file);

	for (unsigned long round = 0; round < rounds; round++) {
		memcpy(data, original, size);
		for (size_t changes = 1 + below(6); changes > 0; changes--)
			mutate(data, size);
		LLVMFuzzerTestOneInput(data, below(16) == 0 ? below(size) : size);
	}
	printf("%lu of %lu accepted\n", accepted, rounds);
	require(accepted > rounds / 10 && accepted < rounds, "both documents and errors");
	return 0;
}
#endif
