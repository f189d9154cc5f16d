/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * stores.c - threads share one LevelDB database, or one SQLite connection, of --size records.
 *
 * Only storebench has these workloads, so that lockbench needs neither library. LevelDB's files go
 * in a new folder under $TMPDIR. A value is made from its key, so every read can be checked.
 */
#include "../bench.h"

#include <leveldb/c.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct record {
	char key[16];
	char value[100];
};

static struct record record_of(unsigned number)
{
	struct record record;

	for (size_t i = sizeof(record.key); i-- > 0; number /= 10)
		record.key[i] = (char)('0' + number % 10);
	for (size_t i = 0; i < sizeof(record.value); i++)
		record.value[i] = record.key[i % sizeof(record.key)];
	return record;
}

static void expect_value(const struct record *record, const void *value, size_t length)
{
	if (!value || length != sizeof(record->value) || memcmp(value, record->value, length) != 0)
		fail("wrong result: key %.*s has lost its value", (int)sizeof(record->key),
		     record->key);
}

static bool next_is_write(struct worker *self)
{
	return random_below(self, 100) < settings.writes;
}

static struct {
	char folder[PATH_MAX];
	leveldb_options_t *options;
	leveldb_readoptions_t *reading;
	leveldb_writeoptions_t *writing;
	leveldb_t *database;
} level APART;

static void level_check(const char *error)
{
	if (error)
		fail("LevelDB: %s", error);
}

static void level_put(unsigned number)
{
	struct record record = record_of(number);
	char *error = NULL;

	leveldb_put(level.database, level.writing, record.key, sizeof(record.key), record.value,
		    sizeof(record.value), &error);
	level_check(error);
}

static void level_get(unsigned number)
{
	struct record record = record_of(number);
	char *error = NULL;
	size_t length = 0;
	char *value = leveldb_get(level.database, level.reading, record.key, sizeof(record.key),
				  &length, &error);

	level_check(error);
	expect_value(&record, value, length);
	leveldb_free(value);
}

static void setup_level(void)
{
	const char *parent = getenv("TMPDIR");
	char *error = NULL;

	snprintf(level.folder, sizeof(level.folder), "%s/storebench.XXXXXX",
		 parent ? parent : "/tmp");
	if (!mkdtemp(level.folder))
		fail("cannot create %s", level.folder);
	level.options = leveldb_options_create();
	level.reading = leveldb_readoptions_create();
	level.writing = leveldb_writeoptions_create();
	leveldb_options_set_create_if_missing(level.options, 1);
	/* Large enough that a short run does not wait for the disk to take a table. */
	leveldb_options_set_write_buffer_size(level.options, (size_t)256 << 20);
	level.database = leveldb_open(level.options, level.folder, &error);
	level_check(error);
	for (unsigned i = 0; i < settings.size; i++)
		level_put(i);
	leveldb_compact_range(level.database, NULL, 0, NULL, 0);
}

static void work_level(struct worker *self)
{
	do {
		void (*operation)(unsigned) = next_is_write(self) ? level_put : level_get;
		uint64_t began = wait_begins();

		operation(random_below(self, settings.size));
		wait_ends(self, began);
		count_op(self);
		work_outside(self);
	} while (!stopping());
}

static void check_level(struct totals totals)
{
	char *error = NULL;

	(void)totals;
	for (unsigned i = 0; i < settings.size; i++)
		level_get(i);
	leveldb_close(level.database);
	leveldb_destroy_db(level.options, level.folder, &error);
	level_check(error);
}

static sqlite3 *connection APART;

static sqlite3_stmt *prepare(const char *sql)
{
	sqlite3_stmt *statement = NULL;

	MUST(sqlite3_prepare_v2(connection, sql, -1, &statement, NULL));
	return statement;
}

static void step(sqlite3_stmt *statement, int wanted)
{
	expect_equal("SQLite's status", (uint64_t)sqlite3_step(statement), (uint64_t)wanted);
}

static void setup_sqlite(void)
{
	MUST(sqlite3_open_v2(":memory:", &connection, SQLITE_OPEN_READWRITE | SQLITE_OPEN_FULLMUTEX,
			     NULL));
	MUST(sqlite3_exec(connection, "CREATE TABLE t (id INTEGER PRIMARY KEY, value, writes)",
			  NULL, NULL, NULL));

	sqlite3_stmt *insert = prepare("INSERT INTO t VALUES (?, ?, 0)");

	for (unsigned i = 0; i < settings.size; i++) {
		struct record record = record_of(i);

		MUST(sqlite3_bind_int64(insert, 1, i));
		MUST(sqlite3_bind_blob(insert, 2, record.value, sizeof(record.value), NULL));
		step(insert, SQLITE_DONE);
		MUST(sqlite3_reset(insert));
	}
	MUST(sqlite3_finalize(insert));
}

/* Each thread has statements of its own. The tally counts writes. */
static void work_sqlite(struct worker *self)
{
	sqlite3_stmt *select = prepare("SELECT value FROM t WHERE id = ?");
	sqlite3_stmt *update = prepare("UPDATE t SET writes = writes + 1 WHERE id = ?");

	do {
		sqlite3_stmt *statement = next_is_write(self) ? update : select;
		unsigned number = random_below(self, settings.size);
		struct record record = record_of(number);
		uint64_t began = wait_begins();

		MUST(sqlite3_bind_int64(statement, 1, number));
		if (statement == update) {
			step(update, SQLITE_DONE);
			self->tally++;
		} else {
			step(select, SQLITE_ROW);

			const void *value = sqlite3_column_blob(select, 0);

			expect_value(&record, value, (size_t)sqlite3_column_bytes(select, 0));
		}
		MUST(sqlite3_reset(statement));
		wait_ends(self, began);
		count_op(self);
		work_outside(self);
	} while (!stopping());
	MUST(sqlite3_finalize(select));
	MUST(sqlite3_finalize(update));
}

static void check_sqlite(struct totals totals)
{
	sqlite3_stmt *sum = prepare("SELECT sum(writes) FROM t");

	step(sum, SQLITE_ROW);
	expect_equal("writes counted", (uint64_t)sqlite3_column_int64(sum, 0), totals.tally);
	MUST(sqlite3_finalize(sum));
	MUST(sqlite3_close(connection));
}

const struct workload store_workloads[] = {
	{"leveldb", "one LevelDB database, with --writes percent puts", 8, 0, setup_level,
	 work_level, check_level, NULL},
	{"sqlite", "one SQLite connection, with --writes percent updates", 8, 0, setup_sqlite,
	 work_sqlite, check_sqlite, NULL},
	{0},
};
