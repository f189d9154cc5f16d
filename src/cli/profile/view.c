/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * view.c - shows a profile document: each list as a table, then its locks one by one.
 */
#include "cli/profile/view.h"

#include <stdlib.h>

#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"
#include "cli/profile/histogram.h"
#include "cli/record/record.h"
#include "cli/view/table.h"

enum {
	SITES_TERMINAL = 3,
	SITES_HTML = 10
};

/* A brief page gives details only of the locks with this share of their list's waiting. */
#define BRIEF_SHARE 0.01

/* The locks of one class, in the document's order. */
struct ranking {
	json_t *locks;
	size_t shown;
	double wait_ns;
	const json_t *processes;
};

static bool check(json_t *document, json_error_t *error)
{
	return json_unpack_ex(document, error, JSON_VALIDATE_ONLY, "{s[] s[]}", "processes",
			      "locks") == 0 &&
	       view_check_each(json_object_get(document, "processes"), error, "{si s[] ss}", "pid",
			       "command", "mode") &&
	       view_check_each(json_object_get(document, "locks"), error, "{ss ss sb sF sF sF s[]}",
			       "name", "kind", "idle", "acquisitions", "contended", "wait_ns",
			       "sites");
}

const char *profile_class_title(enum lock_class list)
{
	static const char *const titles[] = {
		[LOCK_CONTENDED] = "Lock contention",
		[LOCK_IDLE] = "Idle time on conditions, semaphores and barriers",
		[LOCK_NEVER_WAITED] = "Never waited for",
	};

	return titles[list];
}

void profile_show_rest(struct page *page, size_t count)
{
	if (count == 0)
		page_line(page, TONE_PLAIN, "  No thread waited for a mutex or a read-write lock.");
	if (count > page->top)
		page_line(page, TONE_FAINT, "  ... and %s more; --top N shows them.",
			  units_count((double)(count - page->top)).text);
}

void profile_show_caveats(struct page *page, const json_t *profile)
{
	const json_t *dropped = json_object_get(profile, "dropped");
	double acquisitions = member_number(dropped, "acquisitions");
	double waits = member_number(dropped, "waits");
	double sites = member_number(dropped, "sites");

	if (acquisitions > 0 || waits > 0 || sites > 0)
		page_line(page, TONE_WARNING,
			  "The record was full, and dropped %s acquisitions, %s waits and %s call "
			  "sites.",
			  units_count(acquisitions).text, units_count(waits).text,
			  units_count(sites).text);
	view_warnings(page, profile);
}

static struct label count_of(const json_t *object, const char *key)
{
	return units_count(member_number(object, key));
}

static struct label time_of(const json_t *object, const char *key)
{
	return units_time(member_number(object, key));
}

static void add_wait(struct table *table, const json_t *object, double total_ns)
{
	table_add(table, TONE_STRONG, time_of(object, "wait_ns").text);
	table_format(table, TONE_PLAIN, "%.0f%%",
		     total_ns > 0 ? 100 * member_number(object, "wait_ns") / total_ns : 0);
}

static void add_identity(struct table *table, const json_t *lock, bool with_pid)
{
	table_add(table, TONE_PLAIN, member_text(lock, "kind"));
	if (with_pid)
		table_format(table, TONE_PLAIN, "%s [pid %.0f]", member_text(lock, "name"),
			     member_number(lock, "pid"));
	else
		table_add(table, TONE_PLAIN, member_text(lock, "name"));
}

static void show_table(struct page *page, const struct ranking *ranking, bool waited)
{
	struct table table = {.columns = waited ? "nnnnntt" : "ntt"};

	if (waited)
		table_titles(&table, "#|waited|share|contended");
	table_titles(&table, "acquisitions|kind|name");
	for (size_t i = 0; i < ranking->shown; i++) {
		const json_t *lock = json_array_get(ranking->locks, i);

		if (waited) {
			table_format(&table, TONE_FAINT, "%zu", i + 1);
			add_wait(&table, lock, ranking->wait_ns);
			table_add(&table, TONE_PLAIN, count_of(lock, "contended").text);
		}
		table_add(&table, TONE_PLAIN, count_of(lock, "acquisitions").text);
		add_identity(&table, lock, json_array_size(ranking->processes) > 1);
	}
	table_finish(&table, page);
	profile_show_rest(page, json_array_size(ranking->locks));
}

static void show_sites(struct page *page, const json_t *lock)
{
	const json_t *sites = json_object_get(lock, "sites");
	size_t limit = page->html ? SITES_HTML : SITES_TERMINAL;
	struct table table = {.columns = "nnt", .bare = true};

	table_titles(&table, "waited|share|call site");
	for (size_t i = 0; i < json_array_size(sites) && i < limit; i++) {
		add_wait(&table, json_array_get(sites, i), member_number(lock, "wait_ns"));
		table_add(&table, TONE_PLAIN, member_text(json_array_get(sites, i), "text"));
	}
	table_finish(&table, page);
}

static void show_lock(struct page *page, const struct ranking *ranking, size_t index)
{
	const json_t *lock = json_array_get(ranking->locks, index);
	const json_t *process = json_array_get(
		ranking->processes, (size_t)json_integer_value(json_object_get(lock, "process")));

	page_card_begin(page, "%zu. %s", index + 1, member_text(lock, "name"));
	if (page->html) {
		struct histogram histogram = {0};

		histogram_add(&histogram, lock);
		histogram_plot(page, "number of waits, by length", &histogram, 1);
	}
	page_line(page, TONE_PLAIN, "wait: p50 %s, p99 %s, longest %s",
		  time_of(lock, "wait_p50_ns").text, time_of(lock, "wait_p99_ns").text,
		  time_of(lock, "wait_max_ns").text);
	if (member_number(lock, "hold_samples") > 0)
		page_line(page, TONE_PLAIN, "hold: mean %s, longest %s (%s sampled)",
			  time_of(lock, "hold_mean_ns").text, time_of(lock, "hold_max_ns").text,
			  count_of(lock, "hold_samples").text);
	if (member_is(process, "mode", "glibc")) /* whose sleeps cannot be seen */
		page_line(page, TONE_PLAIN, "timeouts %s", count_of(lock, "timeouts").text);
	else
		page_line(page, TONE_PLAIN, "parks %s, transfers %s, timeouts %s",
			  count_of(lock, "parks").text, count_of(lock, "transfers").text,
			  count_of(lock, "timeouts").text);
	if (json_object_get(lock, "partial") == json_true())
		page_line(page, TONE_WARNING,
			  "Counted only from its first wait: the table was full.");
	show_sites(page, lock);
	page_card_end(page);
}

static struct ranking rank(const json_t *document, enum lock_class list, size_t top)
{
	struct ranking ranking = {
		.locks = allocated(json_array()),
		.processes = json_object_get(document, "processes"),
	};
	json_t *lock;
	size_t i;

	json_array_foreach(json_object_get(document, "locks"), i, lock) {
		if (record_lock_class(lock) != list)
			continue;
		json_array_append(ranking.locks, lock);
		ranking.wait_ns += member_number(lock, "wait_ns");
		ranking.shown += ranking.shown < top;
	}
	return ranking;
}

static void show_class(struct page *page, const json_t *document, enum lock_class list)
{
	struct ranking ranking = rank(document, list, page->top);
	bool waited = list != LOCK_NEVER_WAITED;

	if (ranking.shown > 0 || list == LOCK_CONTENDED) {
		if (waited && ranking.shown > 0)
			page_heading(page, "%s: %s over all threads", profile_class_title(list),
				     units_time(ranking.wait_ns).text);
		else
			page_heading(page, "%s", profile_class_title(list));
		show_table(page, &ranking, waited);
	}
	for (size_t i = 0; waited && i < ranking.shown; i++)
		if (!page->brief || member_number(json_array_get(ranking.locks, i), "wait_ns") >=
					    ranking.wait_ns * BRIEF_SHARE)
			show_lock(page, &ranking, i);
	json_decref(ranking.locks);
}

static void show_conclusion(struct page *page, const json_t *document)
{
	struct ranking ranking = rank(document, LOCK_CONTENDED, 1);
	const json_t *hottest = json_array_get(ranking.locks, 0);

	if (hottest) {
		char *sentence = text_format(
			"The hottest lock is %s%s: threads waited %s for it.",
			member_is(hottest, "named_by", "first_use") ? "the one first used in " : "",
			member_text(hottest, "name"), time_of(hottest, "wait_ns").text);

		page_banner(page, TONE_STRONG, sentence);
		free(sentence);
	}
	json_decref(ranking.locks);
}

static void show_processes(struct page *page, const json_t *processes)
{
	const json_t *first = json_array_get(processes, 0);
	const json_t *process;
	size_t running = 0;
	size_t i;

	json_array_foreach(processes, i, process)
		running += json_object_get(process, "running") == json_true();
	if (json_array_size(processes) == 1)
		page_line(page, TONE_FAINT, "Process %.0f in %s mode%s",
			  member_number(first, "pid"), member_text(first, "mode"),
			  running ? ", still running" : "");
	else if (first)
		page_line(page, TONE_FAINT,
			  "%zu processes (%zu still running), the first in %s mode",
			  json_array_size(processes), running, member_text(first, "mode"));
}

static void show(struct page *page, const json_t *document)
{
	const json_t *processes = json_object_get(document, "processes");
	char *command =
		document_command_line(json_object_get(json_array_get(processes, 0), "command"));

	page_begin(page, "Lock profile", command);
	free(command);
	show_processes(page, processes);
	profile_show_caveats(page, document);
	if (page->html)
		show_conclusion(page, document);
	show_class(page, document, LOCK_CONTENDED);
	show_class(page, document, LOCK_IDLE);
	show_class(page, document, LOCK_NEVER_WAITED);
	if (!page->html)
		show_conclusion(page, document);
	page_end(page);
}

const struct view PROFILE_VIEW = {RECORD_PROFILE_FORMAT, RECORD_PROFILE_VERSION, check, show};
