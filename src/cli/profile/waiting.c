/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * waiting.c - shows the waits that have not ended, and the deadlocks among them.
 */
#include "cli/profile/waiting.h"

#include <stdlib.h>
#include <string.h>

#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"
#include "cli/profile/sites.h"
#include "cli/profile/view.h"

enum {
	BLOCKERS_SHOWN = 4,
	THREADS_SHOWN = 4,
	DETAIL_INDENT = 5
};

static void show_site(struct page *page, const json_t *profile, const char *lead,
		      const json_t *site)
{
	char *callers = sites_callers(page, profile, site, json_object_get(site, "frames"));

	page_named(page, TONE_PLAIN, lead, member_text(site, "text"));
	if (callers)
		page_named(page, TONE_FAINT, "  ", callers);
	free(callers);
}

static void show_blocker(struct page *page, const json_t *profile, const json_t *blocker)
{
	const char *side = member_text(blocker, "side");
	double thread = member_number(blocker, "thread");
	char *lead;

	if (member_is(blocker, "relation", "elsewhere")) {
		page_line(
			page, TONE_PLAIN,
			"held by thread %.0f of another process, such as the one that forked this",
			thread);
		return;
	}
	if (member_is(blocker, "relation", "ahead"))
		lead = text_format("behind thread %.0f, which waits to write in ", thread);
	else if (member_is(blocker, "relation", "holds_mutex"))
		lead = text_format("its mutex is held by thread %.0f since ", thread);
	else
		lead = text_format(
			"held%s%s by thread %.0f%s since ", *side ? " to " : "", side, thread,
			member_is(blocker, "relation", "holds") ? "" : ", which has ended,");
	show_site(page, profile, lead, json_object_get(blocker, "site"));
	free(lead);
}

/* `threads` names the waiter, or several that wait alike, of which `wait` is the longest. */
static void show_wait(struct page *page, const json_t *profile, const json_t *wait,
		      const char *threads)
{
	const json_t *process =
		profile_member(profile, "processes", json_object_get(wait, "process"));
	const json_t *blockers = json_object_get(wait, "blockers");
	const char *side = member_text(wait, "side");
	bool exact = json_object_get(process, "elapsed_exact") == json_true();
	char *lead = text_format("%s for %s%s %s%s %s ", threads, exact ? "" : "at least ",
				 units_time(member_number(wait, "wait_ns")).text,
				 *side ? "to " : "on", side, member_text(wait, "kind"));

	page->indent = 2;
	page_named(page, TONE_STRONG, lead, member_text(wait, "label"));
	free(lead);
	page->indent = DETAIL_INDENT;
	show_site(page, profile, "in ", json_object_get(wait, "site"));
	for (size_t i = 0; i < json_array_size(blockers) && i < BLOCKERS_SHOWN; i++)
		show_blocker(page, profile, json_array_get(blockers, i));
	if (json_array_size(blockers) > BLOCKERS_SHOWN)
		page_line(page, TONE_FAINT, "and by %zu more",
			  json_array_size(blockers) - BLOCKERS_SHOWN);
	page->indent = 0;
}

static void show_deadlock(struct page *page, const json_t *profile, const json_t *deadlock)
{
	const json_t *waits = json_object_get(deadlock, "waits");
	size_t count = json_array_size(waits);
	char *cycle =
		text_format("Found a deadlock%s", json_object_get(deadlock, "timed") == json_true()
							  ? ", until a wait times out"
							  : "");

	for (size_t i = 0; count > 0 && i <= count; i++) {
		const json_t *wait =
			profile_member(profile, "waiting", json_array_get(waits, i % count));
		char *name = page_name(page, member_text(wait, "label"));

		text_append(&cycle, "%s%s", i ? " -> " : ": ", name);
		free(name);
	}
	if (page->width)
		page_line(page, TONE_BAD, "%s", cycle);
	else
		page_banner(page, TONE_BAD, cycle);
	free(cycle);
	for (size_t i = 0; i < count; i++) {
		const json_t *wait = profile_member(profile, "waiting", json_array_get(waits, i));
		char *thread = text_format("Thread %.0f waits", member_number(wait, "thread"));

		show_wait(page, profile, wait, thread);
		free(thread);
	}
	putc('\n', page->out);
}

void waiting_show_deadlocks(struct page *page, const json_t *profile)
{
	const json_t *deadlocks = json_object_get(profile, "deadlocks");

	for (size_t i = 0; i < json_array_size(deadlocks) && i < page->top; i++)
		show_deadlock(page, profile, json_array_get(deadlocks, i));
	if (json_array_size(deadlocks) > page->top)
		profile_show_rest(page, json_array_size(deadlocks));
}

static bool wait_alike(const json_t *one, const json_t *other)
{
	return member_is(one, "address", member_text(other, "address")) &&
	       member_number(one, "process") == member_number(other, "process") &&
	       member_is(json_object_get(one, "site"), "text",
			 member_text(json_object_get(other, "site"), "text"));
}

/* Names the threads that wait like number `first`, and marks them as done. */
static char *gather(const json_t *waiting, size_t first, bool *done)
{
	char *ids = NULL;
	size_t count = 0;

	for (size_t i = first; i < json_array_size(waiting); i++) {
		const json_t *wait = json_array_get(waiting, i);

		if (done[i] || (i != first && !wait_alike(wait, json_array_get(waiting, first))))
			continue;
		done[i] = true;
		if (count++ < THREADS_SHOWN)
			text_append(&ids, "%s%.0f", ids ? ", " : "", member_number(wait, "thread"));
	}
	if (count > THREADS_SHOWN)
		text_append(&ids, " and %zu more", count - THREADS_SHOWN);

	char *threads = text_format(count > 1 ? "Threads %s wait" : "Thread %s waits", ids);

	free(ids);
	return threads;
}

static void mark_deadlocked(const json_t *profile, bool *done, size_t count)
{
	const json_t *deadlock;
	const json_t *position;
	size_t i;
	size_t j;

	json_array_foreach(json_object_get(profile, "deadlocks"), i, deadlock)
		json_array_foreach(json_object_get(deadlock, "waits"), j, position)
			if ((size_t)json_integer_value(position) < count)
				done[json_integer_value(position)] = true;
}

void waiting_show(struct page *page, const json_t *profile)
{
	const json_t *waiting = json_object_get(profile, "waiting");
	size_t count = json_array_size(waiting);
	bool *done = allocated(calloc(count + 1, sizeof(*done)));
	size_t groups = 0;

	mark_deadlocked(profile, done, count);
	/* Those on locks come first. */
	for (size_t pass = 0; pass < 2 * count; pass++) {
		const json_t *wait = json_array_get(waiting, pass % count);
		const json_t *lock =
			profile_member(profile, "locks", json_object_get(wait, "lock"));

		if (done[pass % count] ||
		    (pass < count && record_lock_class(lock) != LOCK_CONTENDED))
			continue;

		char *threads = gather(waiting, pass % count, done);

		if (groups == 0)
			page_heading(page, "Waits that had not ended");
		if (groups++ < page->top)
			show_wait(page, profile, wait, threads);
		free(threads);
	}
	if (groups > 0)
		profile_show_rest(page, groups);
	free(done);
}
