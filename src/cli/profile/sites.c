/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * sites.c - shows the calls that held a lock or waited for it, and what called them.
 */
#include "cli/profile/sites.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/document.h"
#include "cli/base/text.h"
#include "cli/profile/view.h"
#include "cli/view/names.h"
#include "cli/view/table.h"

enum {
	SITES_TERMINAL = 3,
	SITES_HTML = 10,
	CALLERS_TERMINAL = 2,
	CALLERS_HTML = 6,
	CALLER_COLUMN = 32 /* where a terminal's line has the first caller */
};

/* Less of a lock's waiting than this is not worth a line of explanation. */
#define MINOR_SHARE 0.05

static bool is_plumbing(const json_t *frame)
{
	const char *module = basename(member_text(frame, "module"));

	return json_object_get(frame, "wrapper") == json_true() ||
	       strstr(member_text(frame, "function"), "std::thread::_") ||
	       text_starts_with(module, "libc.so");
}

/* A new array of the frames beyond the site that are the program's own. */
static json_t *callers_of(const json_t *profile, const json_t *site, const json_t *frames)
{
	json_t *callers = json_array();
	bool beyond = false;

	for (size_t i = 0; i < json_array_size(frames); i++) {
		json_t *frame = profile_frame(profile, frames, i);

		if (beyond && !is_plumbing(frame))
			json_array_append(callers, frame);
		beyond |= member_is(frame, "text", member_text(site, "text"));
	}
	return callers;
}

static size_t common_start(const json_t *one, const json_t *other)
{
	size_t count = 0;

	while (count < json_array_size(one) &&
	       member_is(json_array_get(one, count), "text",
			 member_text(json_array_get(other, count), "text")))
		count++;
	return count;
}

/* The nearest callers, and then the one at `telling` if that is further out. */
static char *chain(const struct page *page, const json_t *callers, size_t telling)
{
	size_t most = page->html ? CALLERS_HTML : CALLERS_TERMINAL;
	size_t count = json_array_size(callers) < most ? json_array_size(callers) : most;
	size_t room = page->width > CALLER_COLUMN ? page->width - CALLER_COLUMN : 0;
	char *line = NULL;

	for (size_t i = 0; i < count; i++) {
		bool jumps = i + 1 == count && telling > i && telling < json_array_size(callers);
		size_t at = jumps ? telling : i;
		const json_t *frame = json_array_get(callers, at);
		const char *text = member_text(frame, "text");

		/* A line number is kept where it may be all that differs. */
		if (page->width && at != telling && count > 1)
			text = profile_frame_name(frame);

		char *name = name_shorten(text, page->width ? room - (at != telling) * room * 3 / 5
							    : SIZE_MAX);

		text_append(&line, "%s%s%s", line ? " < " : "from ", jumps ? "... < " : "", name);
		free(name);
	}
	return line;
}

char *sites_callers(const struct page *page, const json_t *profile, const json_t *site,
		    const json_t *frames)
{
	json_t *callers = callers_of(profile, site, frames);
	char *line = chain(page, callers, 0);

	json_decref(callers);
	return line;
}

static void add_row(struct table *table, enum tone tone, double wait_ns, double total_ns,
		    const char *text)
{
	table_add(table, tone == TONE_PLAIN ? TONE_STRONG : tone, units_time(wait_ns).text);
	table_format(table, tone, "%.0f%%", total_ns > 0 ? 100 * wait_ns / total_ns : 0);
	table_add(table, tone, text);
}

/* The site's ways of being reached, longest wait first: [callers, wait_ns], up to `most`. */
static json_t *ways_to(const json_t *profile, const json_t *site, size_t most)
{
	json_t *ways = json_array();
	const json_t *stack;
	json_t *way;
	size_t i;
	size_t j;

	json_array_foreach(json_object_get(site, "stacks"), i, stack) {
		json_t *callers = callers_of(profile, site, json_object_get(stack, "frames"));
		double wait_ns = member_number(stack, "wait_ns");

		/* A stack that was cut short goes with one that it is the start of. */
		json_array_foreach(ways, j, way)
			if (common_start(callers, json_object_get(way, "callers")) ==
			    json_array_size(callers))
				break;
		if (j == json_array_size(ways) && j < most)
			json_array_append_new(ways, json_pack("{sO}", "callers", callers));
		way = json_array_get(ways, j);
		json_object_set_new(way, "wait_ns",
				    json_real(member_number(way, "wait_ns") + wait_ns));
		json_decref(callers);
	}
	return ways;
}

static void add_callers(struct table *table, const struct page *page, const json_t *profile,
			const json_t *site, double total_ns)
{
	json_t *ways = ways_to(profile, site, page->html ? SITES_HTML : SITES_TERMINAL);
	const json_t *way;
	const json_t *other;
	size_t i;
	size_t j;

	json_array_foreach(ways, i, way) {
		const json_t *callers = json_object_get(way, "callers");
		size_t telling = 0;

		json_array_foreach(ways, j, other) {
			size_t common = common_start(callers, json_object_get(other, "callers"));

			telling = j != i && common > telling ? common : telling;
		}

		char *line = chain(page, callers, telling);
		char *text = text_format("  %s", line ? line : "");

		if (line && json_array_size(ways) > 1) {
			add_row(table, TONE_FAINT, member_number(way, "wait_ns"), total_ns, text);
		} else if (line) {
			table_titles(table, "|");
			table_add(table, TONE_FAINT, text);
		}
		free(text);
		free(line);
	}
	json_decref(ways);
}

/* Returns the time of all the sites, shown or not. */
static double add_sites(struct table *table, const struct page *page, const json_t *profile,
			const json_t *sites, double total_ns)
{
	size_t limit = page->html || !page->brief ? SITES_HTML : SITES_TERMINAL;
	double sum_ns = 0;
	const json_t *site;
	size_t i;

	json_array_foreach(sites, i, site) {
		double wait_ns = member_number(site, "wait_ns");
		const char *side = member_text(site, "side");

		sum_ns += wait_ns;
		if (i >= limit)
			continue;

		char *text =
			text_format("%s%s%s", side, *side ? ": " : "", member_text(site, "text"));

		add_row(table, TONE_PLAIN, wait_ns, total_ns, text);
		free(text);
		if (wait_ns >= total_ns * MINOR_SHARE)
			add_callers(table, page, profile, site, total_ns);
	}
	return sum_ns;
}

static void show_list(struct page *page, const json_t *profile, const json_t *sites,
		      double total_ns, bool holders)
{
	struct table table = {.columns = "nnt", .bare = true};

	if (json_array_size(sites) == 0)
		return;
	if (page->width)
		page_line(page, TONE_PLAIN, holders ? "held by" : "waited for by");
	table_titles(&table, holders ? "waited|share|held by" : "waited|share|waited for by");

	double rest_ns = total_ns - add_sites(&table, page, profile, sites, total_ns);

	if (holders && rest_ns >= total_ns * MINOR_SHARE)
		add_row(&table, TONE_FAINT, rest_ns, total_ns, "(hand-overs and very short holds)");
	table_finish(&table, page);
}

void sites_show(struct page *page, const json_t *profile, const json_t *lock)
{
	show_list(page, profile, json_object_get(lock, "holders"), profile_lock_time(lock), true);
	show_list(page, profile, json_object_get(lock, "sites"), member_number(lock, "wait_ns"),
		  false);
}
