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
#include "cli/profile/folded.h"
#include "cli/profile/histogram.h"
#include "cli/profile/sites.h"
#include "cli/profile/waiting.h"
#include "cli/record/values.h"
#include "cli/view/flame.h"
#include "cli/view/table.h"

/* A brief page gives details only of the locks with this share of their list's waiting. */
#define BRIEF_SHARE 0.01

/* The locks of one class, in the document's order. */
struct ranking {
	json_t *locks;
	size_t shown;
	double wait_ns;
	const json_t *profile;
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
		[LOCK_IDLE] = "Idle or held up on conditions, semaphores and barriers",
		[LOCK_NEVER_WAITED] = "Never waited for",
	};

	return titles[list];
}

const char *profile_lock_label(const json_t *lock)
{
	return member_text(lock, *member_text(lock, "label") ? "label" : "name");
}

double profile_lock_time(const json_t *lock)
{
	return member_number(lock, "wait_ns") + member_number(lock, "waiting_ns");
}

json_t *profile_member(const json_t *profile, const char *list, const json_t *position)
{
	return json_array_get(json_object_get(profile, list), (size_t)json_integer_value(position));
}

json_t *profile_frame(const json_t *profile, const json_t *frames, size_t i)
{
	return profile_member(profile, "frames", json_array_get(frames, i));
}

const char *profile_frame_name(const json_t *frame)
{
	return member_text(frame, *member_text(frame, "function") ? "function" : "text");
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

static void add_identity(struct table *table, const json_t *lock, bool with_pid)
{
	char *name = text_format("%s", profile_lock_label(lock));

	if (member_number(lock, "count") > 1)
		text_append(&name, " x%s", count_of(lock, "count").text);
	if (with_pid)
		text_append(&name, " [pid %.0f]", member_number(lock, "pid"));
	table_add(table, TONE_PLAIN, member_text(lock, "kind"));
	table_add(table, TONE_PLAIN, name);
	free(name);
}

static void show_table(struct page *page, const struct ranking *ranking, bool waited)
{
	struct table table = {.columns = waited ? "nnnnntt" : "ntt"};
	const json_t *processes = json_object_get(ranking->profile, "processes");

	if (waited)
		table_titles(&table, "#|waited|share|waits");
	table_titles(&table, "acquired|kind|name");
	for (size_t i = 0; i < ranking->shown; i++) {
		const json_t *lock = json_array_get(ranking->locks, i);
		double wait_ns = profile_lock_time(lock);

		if (waited) {
			table_format(&table, TONE_FAINT, "%zu", i + 1);
			table_add(&table, TONE_STRONG, units_time(wait_ns).text);
			table_format(&table, TONE_PLAIN, "%.0f%%",
				     ranking->wait_ns > 0 ? 100 * wait_ns / ranking->wait_ns : 0);
			table_add(&table, TONE_PLAIN,
				  units_count(member_number(lock, "contended") +
					      member_number(lock, "waiting"))
					  .text);
		}
		table_add(&table, TONE_PLAIN, count_of(lock, "acquisitions").text);
		add_identity(&table, lock, json_array_size(processes) > 1);
	}
	table_finish(&table, page);
	profile_show_rest(page, json_array_size(ranking->locks));
}

static void show_use(struct page *page, const json_t *lock)
{
	bool exclusive = member_is(lock, "kind", "mutex") || member_is(lock, "kind", "rwlock");

	if (member_number(lock, "count") > 1)
		page_line(page, TONE_PLAIN, "%s were made here", count_of(lock, "count").text);
	if (member_is(lock, "use", "lock") && !exclusive)
		page_line(page, TONE_PLAIN,
			  "used as a lock: the threads that take it give it back");
	else if (member_is(lock, "use", "signal"))
		page_line(page, TONE_PLAIN,
			  "used as a signal: the waiters had run out of work, or await a result");
	else if (!exclusive && !member_is(lock, "kind", "barrier"))
		page_line(page, TONE_WARNING,
			  "the record cannot tell whether this is idle time or contention");
}

/* Holds are sampled, and so miss a rare long one. Its waiters do not. */
static void show_holds(struct page *page, const json_t *lock)
{
	double longest_ns = 0;
	const json_t *holder;
	size_t i;

	json_array_foreach(json_object_get(lock, "holders"), i, holder)
		if (member_number(holder, "wait_max_ns") > longest_ns)
			longest_ns = member_number(holder, "wait_max_ns");

	char *line = NULL;

	if (member_number(lock, "hold_samples") > 0)
		text_append(&line, "mean %s, longest %s in %s sampled",
			    time_of(lock, "hold_mean_ns").text, time_of(lock, "hold_max_ns").text,
			    count_of(lock, "hold_samples").text);
	if (longest_ns > 2 * member_number(lock, "hold_max_ns"))
		text_append(&line, "%sone kept a thread waiting %s", line ? "; but " : "",
			    units_time(longest_ns).text);
	if (line)
		page_line(page, TONE_PLAIN, "hold: %s", line);
	free(line);
}

static void show_waits(struct page *page, const json_t *lock, const json_t *process)
{
	if (page->html) {
		struct histogram histogram = {0};

		histogram_add(&histogram, lock);
		histogram_plot(page, "number of waits, by length", &histogram, 1);
	}
	page_line(page, TONE_PLAIN, "wait: p50 %s, p99 %s, longest %s",
		  time_of(lock, "wait_p50_ns").text, time_of(lock, "wait_p99_ns").text,
		  time_of(lock, "wait_max_ns").text);
	if (member_is(process, "mode", "glibc")) /* whose sleeps cannot be seen */
		page_line(page, TONE_PLAIN, "timeouts %s", count_of(lock, "timeouts").text);
	else
		page_line(page, TONE_PLAIN, "parks %s, transfers %s, timeouts %s",
			  count_of(lock, "parks").text, count_of(lock, "transfers").text,
			  count_of(lock, "timeouts").text);
}

static void show_lock(struct page *page, const struct ranking *ranking, size_t index)
{
	const json_t *lock = json_array_get(ranking->locks, index);
	char *name = page_name(page, profile_lock_label(lock));

	page_card_begin(page, "%zu. %s", index + 1, name);
	free(name);
	show_use(page, lock);
	if (member_number(lock, "contended") > 0)
		show_waits(page, lock,
			   profile_member(ranking->profile, "processes",
					  json_object_get(lock, "process")));
	if (member_number(lock, "waiting") > 0)
		page_line(page, TONE_PLAIN, "not ended: %s, with %s so far",
			  count_of(lock, "waiting").text, time_of(lock, "waiting_ns").text);
	show_holds(page, lock);
	if (json_object_get(lock, "partial") == json_true())
		page_line(page, TONE_WARNING,
			  "Counted only from its first wait: the table was full.");
	sites_show(page, ranking->profile, lock);
	page_card_end(page);
}

static int most_time_first(const json_t *a, const json_t *b)
{
	return (profile_lock_time(a) < profile_lock_time(b)) -
	       (profile_lock_time(a) > profile_lock_time(b));
}

static struct ranking rank(const json_t *document, enum lock_class list, size_t top)
{
	struct ranking ranking = {.locks = allocated(json_array()), .profile = document};
	json_t *lock;
	size_t i;

	json_array_foreach(json_object_get(document, "locks"), i, lock) {
		if (record_lock_class(lock) != list)
			continue;
		json_array_append(ranking.locks, lock);
		ranking.wait_ns += profile_lock_time(lock);
		ranking.shown += ranking.shown < top;
	}
	record_sort(ranking.locks, most_time_first);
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
		if (!page->brief || profile_lock_time(json_array_get(ranking.locks, i)) >=
					    ranking.wait_ns * BRIEF_SHARE)
			show_lock(page, &ranking, i);
	json_decref(ranking.locks);
}

static void show_conclusion(struct page *page, const json_t *document)
{
	struct ranking ranking = rank(document, LOCK_CONTENDED, 1);
	const json_t *hottest = json_array_get(ranking.locks, 0);
	const json_t *holder = json_array_get(json_object_get(hottest, "holders"), 0);

	if (hottest && json_array_size(json_object_get(document, "deadlocks")) == 0) {
		char *name = page_name(page, profile_lock_label(hottest));
		char *culprit = page_name(page, member_text(holder, "text"));
		const char *made = member_text(json_object_get(hottest, "made_at"), "text");
		double wait_ns = profile_lock_time(hottest);
		char *sentence = text_format("The hottest lock is %s%s: threads waited %s for it",
					     !member_is(hottest, "named_by", "first_use") ? ""
					     : *made ? "the one made in "
						     : "the one first used in ",
					     name, units_time(wait_ns).text);

		if (holder && wait_ns > 0)
			text_append(&sentence, ", %.0f%% of that while it was held by %s",
				    100 * member_number(holder, "wait_ns") / wait_ns, culprit);
		text_append(&sentence, ".");
		page_banner(page, TONE_STRONG, sentence);
		free(sentence);
		free(culprit);
		free(name);
	}
	json_decref(ranking.locks);
}

/* A profile of the first release has none of these figures. */
static void show_summary(struct page *page, const json_t *document)
{
	double threads = member_number(document, "threads");
	double thread_ns = member_number(document, "thread_ns");
	double lost_ns = member_number(document, "lock_wait_ns");
	const json_t *first = json_array_get(json_object_get(document, "processes"), 0);

	if (!member_has_number(document, "elapsed_ns"))
		return;
	page_line(page, TONE_STRONG,
		  "%s%s %s, %s thread%s, %.1f%% of thread time lost to locks (%s of %s)",
		  json_object_get(first, "elapsed_exact") == json_true() ? "" : "At least ",
		  time_of(document, "elapsed_ns").text,
		  json_object_get(document, "window") == json_true() ? "watched" : "elapsed",
		  units_count(threads).text, threads == 1 ? "" : "s",
		  thread_ns > lost_ns ? 100 * lost_ns / thread_ns : (lost_ns > 0) * 100.0,
		  units_time(lost_ns).text, units_time(thread_ns).text);
	if (json_array_size(json_object_get(document, "locks")) == 0)
		page_line(page, TONE_WARNING,
			  "No lock was used at all. Either the work was done in a process that was "
			  "not "
			  "recorded, or there was none, or its locks are not pthread's, like Go's "
			  "and Rust's.");
}

static void show_flame(struct page *page, const json_t *document, const char *role,
		       const char *title)
{
	json_t *stacks = folded_stacks(document, role);

	if (json_object_size(stacks) > 0) {
		page_heading(page, "%s", title);
		page_line(
			page, TONE_FAINT,
			"Width is time waited. Callers are below, the lock on top. Click to zoom.");
		flame_draw(page, stacks);
	}
	json_decref(stacks);
}

static void show_hints(struct page *page, const json_t *document)
{
	const json_t *hint;
	size_t i;

	json_array_foreach(json_object_get(document, "hints"), i, hint) {
		if (i == 0)
			putc('\n', page->out);
		if (json_is_string(hint))
			page_line(page, TONE_FAINT, "%s", json_string_value(hint));
	}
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

/* The oldest that is no other's child. An exec starts a new record, so a child's may be older. */
static const json_t *leader_of(const json_t *processes)
{
	json_t *pids = allocated(json_object());
	const json_t *process;
	size_t i;

	json_array_foreach(processes, i, process)
		member_set(pids, count_of(process, "pid").text, json_true());
	json_array_foreach(processes, i, process)
		if (!json_object_get(pids, count_of(process, "parent_pid").text))
			break;
	json_decref(pids);
	return json_array_get(processes, i < json_array_size(processes) ? i : 0);
}

static void show(struct page *page, const json_t *document)
{
	const json_t *processes = json_object_get(document, "processes");
	char *command = document_command_line(json_object_get(leader_of(processes), "command"));

	page->wrap = true;
	if (page->width)
		waiting_show_deadlocks(page, document);
	page_begin(page, "Lock profile", command);
	free(command);
	if (!page->width)
		waiting_show_deadlocks(page, document);
	show_summary(page, document);
	show_processes(page, processes);
	profile_show_caveats(page, document);
	if (page->html) {
		show_conclusion(page, document);
		show_flame(page, document, "sites", "Flame graph of the waiters");
		show_flame(page, document, "holders", "Flame graph of the holders");
	}
	show_class(page, document, LOCK_CONTENDED);
	waiting_show(page, document);
	show_class(page, document, LOCK_IDLE);
	show_class(page, document, LOCK_NEVER_WAITED);
	show_hints(page, document);
	if (!page->html)
		show_conclusion(page, document);
	page_end(page);
}

const struct view PROFILE_VIEW = {RECORD_PROFILE_FORMAT, RECORD_PROFILE_VERSION, check, show};
