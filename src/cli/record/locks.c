/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * locks.c - the "locks" of a profile document.
 */
#include "cli/record/locks.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/base/document.h"
#include "cli/record/record.h"
#include "cli/record/sites.h"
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

static json_t *identify(const struct record_places *places, const struct stats_lock *entry,
			size_t process)
{
	json_t *first_use = record_site_of(places, entry->first_use);
	json_t *variable = record_variable_at(places, entry->place);
	uint32_t kind = entry->kind;

	return json_pack("{so ss ss sb si sI so sb so}", "name",
			 variable ? variable : json_incref(json_object_get(first_use, "text")),
			 "named_by", variable ? "symbol" : "first_use", "kind", kind_names[kind],
			 "idle", stats_kind_is_idle(kind), "pid", places->file->header.pid,
			 "process", record_figure(process), "address",
			 record_format("0x%" PRIx64, entry->address), "partial",
			 entry->partial != 0, "first_use", first_use);
}

/* A run of the site table. */
struct site_run {
	const struct stats_site *first;
	size_t count;
};

static void add_figures(json_t *lock, const struct record_places *places, uint32_t number,
			struct site_run sites)
{
	static const struct stats_waits no_waits;
	const struct record_file *file = places->file;
	const struct stats_lock *entry = record_file_entry(file, STATS_LOCKS, number);
	const struct stats_waits *waits = record_file_entry(file, STATS_WAITS, entry->waits);

	if (!waits)
		waits = &no_waits;
	record_add(lock, "acquisitions", record_file_acquisitions(file, number));
	add_waits(lock, waits);
	add_holds(lock, record_file_entry(file, STATS_HOLDS, number));
	json_object_set_new(lock, "sites",
			    record_sites(places, sites.first, sites.count, &waits->times));
}

/* Entries that nothing was counted in, which a lost race leaves, go with "no lock". */
static uint32_t owner_of(const struct stats_site *site)
{
	return site->long_waits.count > 0 || site->samples.count > 0 ? site->lock : 0;
}

static int by_owner(const void *a, const void *b)
{
	return (owner_of(a) > owner_of(b)) - (owner_of(a) < owner_of(b));
}

/* Takes the run of lock `number` off the front of the sorted sites. */
static struct site_run take_run(struct site_run *rest, uint32_t number)
{
	while (rest->count > 0 && owner_of(rest->first) < number)
		*rest = (struct site_run){rest->first + 1, rest->count - 1};

	struct site_run run = {rest->first, 0};
	while (run.count < rest->count && owner_of(&run.first[run.count]) == number)
		run.count++;
	return run;
}

bool record_append_locks(json_t *locks, struct record_file *file, size_t process,
			 struct record_binaries *binaries)
{
	const struct record_places places = {file, binaries};
	struct site_run rest = {file->tables[STATS_SITES], file->sizes[STATS_SITES]};

	if (rest.count > 0)
		qsort(file->tables[STATS_SITES], rest.count, sizeof(*rest.first), by_owner);
	for (uint32_t number = 1; number < file->sizes[STATS_LOCKS]; number++) {
		const struct stats_lock *entry = record_file_entry(file, STATS_LOCKS, number);
		if (entry->kind == 0)
			continue;

		json_t *lock = identify(&places, entry, process);
		if (json_array_append_new(locks, lock) != 0)
			return false;
		add_figures(lock, &places, number, take_run(&rest, number));
	}
	return true;
}

enum lock_class record_lock_class(const json_t *lock)
{
	if (member_number(lock, "contended") <= 0)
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
