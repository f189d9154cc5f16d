/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.c - the "locks" of a profile document.
 */
#include "cli/record/locks.h"

#include <inttypes.h>

#include "cli/base/document.h"
#include "cli/record/holders.h"
#include "cli/record/record.h"
#include "cli/record/values.h"

static const char *const kind_names[] = {
	[STATS_MUTEX] = "mutex", [STATS_RWLOCK] = "rwlock",   [STATS_COND] = "cond",
	[STATS_SEM] = "sem",     [STATS_BARRIER] = "barrier",
};

/* The last bucket takes every wait that is too long for the others. */
static uint64_t bucket_end(const struct stats_waits *waits, unsigned bucket)
{
	uint64_t end = stats_bucket_start(bucket + 1);

	return bucket == STATS_BUCKETS - 1 && waits->times.max_ns >= end ? waits->times.max_ns + 1
									 : end;
}

static json_t *histogram(const struct stats_waits *waits)
{
	json_t *buckets = json_array();

	for (unsigned i = 0; i < STATS_BUCKETS; i++)
		if (waits->histogram[i] > 0)
			json_array_append_new(
				buckets, json_pack("{sI sI sI}", "from_ns",
						   record_figure(stats_bucket_start(i)), "to_ns",
						   record_figure(bucket_end(waits, i)), "count",
						   record_figure(waits->histogram[i])));
	return buckets;
}

/* The wait of the nearest rank, taking each bucket's waits to be spread evenly over it. */
static uint64_t percentile(const struct stats_waits *waits, unsigned percent)
{
	uint64_t longest = waits->times.max_ns;
	uint64_t total = 0;

	for (unsigned i = 0; i < STATS_BUCKETS; i++)
		total += waits->histogram[i];

	uint64_t rank = (uint64_t)(((__uint128_t)total * percent + 99) / 100);
	for (unsigned i = 0; i < STATS_BUCKETS && rank < total; i++) {
		uint64_t count = waits->histogram[i];
		uint64_t start = stats_bucket_start(i);
		uint64_t end = bucket_end(waits, i) < longest ? bucket_end(waits, i) : longest;

		if (rank <= count && start < end)
			return start + (uint64_t)((__uint128_t)(end - start) * rank /
						  ((__uint128_t)count + 1));
		if (rank <= count)
			break;
		rank -= count;
	}
	return longest;
}

static void add_waits(json_t *lock, const struct stats_waits *waits)
{
	record_add(lock, "contended", waits->times.count);
	record_add(lock, "timeouts", waits->timeouts);
	record_add(lock, "wait_ns", waits->times.total_ns);
	record_add(lock, "wait_p50_ns", percentile(waits, 50));
	record_add(lock, "wait_p99_ns", percentile(waits, 99));
	record_add(lock, "wait_max_ns", waits->times.max_ns);
	json_object_set_new(lock, "wait_histogram", histogram(waits));
	record_add(lock, "parks", waits->parks);
	record_add(lock, "transfers", waits->transfers);
}

static void add_holds(json_t *lock, const struct stats_times *holds)
{
	uint64_t samples = holds->count;

	record_add(lock, "hold_samples", samples);
	record_add(lock, "hold_mean_ns", samples > 0 ? holds->total_ns / samples : 0);
	record_add(lock, "hold_max_ns", holds->max_ns);
}

static json_t *identify(const struct record_places *places, const struct record_row *row,
			size_t process)
{
	const struct stats_lock *entry = row->first;
	json_t *first_use = record_site_of(places, record_stack_at(places, row->first_use), false);
	json_t *variable = record_variable_at(places, entry->place, true);
	json_t *made_at =
		entry->origin.flags & STATS_BY_INIT
			? record_site_of(places, record_stack_at(places, entry->origin.stack),
					 false)
			: json_null();

	return json_pack("{so ss sO ss sb ss si sI so sb so so}", "name",
			 variable ? variable : json_incref(json_object_get(first_use, "text")),
			 "named_by", variable ? "symbol" : "first_use", "label", row->label, "kind",
			 kind_names[entry->kind], "idle", true, "use", row->use, "pid",
			 places->file->header.pid, "process", record_figure(process), "address",
			 record_format("0x%" PRIx64, entry->address), "partial",
			 entry->partial != 0, "first_use", first_use, "made_at", made_at);
}

static void add_figures(struct record_rows *rows, struct record_row *row)
{
	const struct record_file *file = rows->places->file;
	struct record_sites sites = record_sites_begin(rows->places);
	struct stats_waits all = {0};
	struct stats_times holds = {0};

	record_add(row->lock, "count", row->instances > 0 ? row->instances : 1);
	for (uint32_t number = row->members; number != 0; number = rows->entries[number].next) {
		const struct record_entry *member = &rows->entries[number];
		const struct stats_lock *entry = record_file_at(file, STATS_LOCKS, number);
		const struct stats_waits *waits =
			record_file_entry(file, STATS_WAITS, entry->waits);

		record_add(row->lock, "acquisitions", record_file_acquisitions(file, number));
		record_times_add(&holds, record_file_at(file, STATS_HOLDS, number));
		if (waits) {
			record_waits_add(&all, waits);
			record_sites_share(&sites, member->sites, member->site_count,
					   &waits->times);
		}
	}
	add_waits(row->lock, &all);
	add_holds(row->lock, &holds);
	record_add(row->lock, "waiting", 0);
	record_add(row->lock, "waiting_ns", 0);
	member_set(row->lock, "sites", record_sites_end(&sites));
}

/* Those who share a lock wait in the one function that takes it. A pool's workers and master don't.
 */
static bool is_waited_for_in_one_place(const json_t *lock)
{
	const json_t *site = json_array_get(json_object_get(lock, "sites"), 0);

	return member_number(site, "waits") >= 0.9 * member_number(lock, "contended");
}

void record_describe_locks(struct record_rows *rows, size_t process)
{
	for (struct record_row *row = rows->rows; row < rows->rows + rows->count; row++) {
		row->lock = identify(rows->places, row, process);
		add_figures(rows, row);
		if (row->first->kind == STATS_COND && member_is(row->lock, "use", "lock") &&
		    !is_waited_for_in_one_place(row->lock))
			member_set(row->lock, "use", json_string("unknown"));
		row->holders = record_sites_begin(rows->places);
	}
}

static void add_holders(struct record_rows *rows)
{
	const struct record_file *file = rows->places->file;

	for (uint32_t number = 1; number < file->sizes[STATS_HOLDERS]; number++) {
		const struct stats_holder *holder = record_file_at(file, STATS_HOLDERS, number);
		struct record_row *row = record_row_of(rows, holder->lock);

		if (row && holder->delays.count > 0 && member_is(row->lock, "use", "lock"))
			record_holder_add(&row->holders, row->first->kind, holder);
	}
}

void record_append_locks(json_t *locks, struct record_rows *rows)
{
	add_holders(rows);
	for (struct record_row *row = rows->rows; row < rows->rows + rows->count; row++) {
		json_t *lock = row->lock;

		member_set(lock, "idle", json_boolean(!member_is(lock, "use", "lock")));
		member_set(lock, "holders", record_sites_end(&row->holders));
		record_holders_limit(json_object_get(lock, "holders"),
				     record_get(lock, "wait_ns") + record_get(lock, "waiting_ns"));
		if (rows->places->file->header.version == 1 ||
		    record_get(lock, "acquisitions") > 0 ||
		    record_lock_class(lock) != LOCK_NEVER_WAITED)
			json_array_append(locks, lock);
	}
}

enum lock_class record_lock_class(const json_t *lock)
{
	if (member_number(lock, "contended") <= 0 && member_number(lock, "waiting") <= 0)
		return LOCK_NEVER_WAITED;
	return json_object_get(lock, "idle") == json_true() ? LOCK_IDLE : LOCK_CONTENDED;
}

static int hottest_first(const json_t *a, const json_t *b)
{
	int order = (int)record_lock_class(a) - (int)record_lock_class(b);

	if (order == 0)
		order = record_larger_first(a, b, "wait_ns");
	return order != 0 ? order : record_larger_first(a, b, "acquisitions");
}

void record_rank_locks(json_t *locks)
{
	record_sort(locks, hottest_first);
}
