/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * view.c - shows an A/B document. It shows the stored results, and never judges anew.
 */
#include "cli/ab/view.h"

#include <stdlib.h>

#include "cli/ab/comparison.h"
#include "cli/ab/contention.h"
#include "cli/ab/plots.h"
#include "cli/base/document.h"
#include "cli/base/text.h"
#include "cli/view/table.h"

static bool check(json_t *document, json_error_t *error)
{
	json_t *sides = json_object_get(document, "modes");
	const json_t *side;
	size_t i;

	if (json_unpack_ex(document, error, JSON_VALIDATE_ONLY, "{s[s] si sF sF ss s[{}{}] s?s}",
			   "command", "rounds", "confidence", "min_effect", "measure", "modes",
			   "summary") != 0 ||
	    !view_check_each(sides, error, "{ss s[] s{}}", "mode", "samples", "results"))
		return false;
	json_array_foreach(sides, i, side)
		if (!view_check_each(json_object_get(side, "samples"), error, "{si sF}", "sequence",
				     member_text(document, "measure")))
			return false;
	return true;
}

static enum tone tone_of(const json_t *object, const char *key, const char *good, const char *bad)
{
	if (member_is(object, key, good))
		return TONE_GOOD;
	return member_is(object, key, bad) ? TONE_BAD : TONE_STRONG;
}

static void show_setting(struct page *page, const json_t *document)
{
	const json_t *host = json_object_get(document, "host");
	const json_t *also = json_object_get(document, "also");
	double rounds = member_number(document, "rounds");
	double cpus = member_number(host, "cpus");
	bool failed = *member_text(document, "failure");

	page_line(page, TONE_FAINT, "%s run%s of each side on %s CPU%s (%s, glibc %s)",
		  units_count(rounds).text, rounds == 1 ? "" : "s", units_count(cpus).text,
		  cpus == 1 ? "" : "s", member_text(host, "machine"), member_text(host, "glibc"));
	if (page->markdown) /* for whoever reads the bug report */
		page_line(page, TONE_FAINT, "aqsshim %s, Linux %s",
			  member_text(document, "aqsshim_version"), member_text(host, "kernel"));
	if (*member_text(document, "load")) {
		page_line(page, TONE_FAINT, "Load: %s", member_text(document, "load"));
		page_line(
			page, TONE_FAINT,
			"Wall time is the load's. CPU time, switches and memory are the server's.");
	}
	if (*member_text(document, "metric"))
		page_line(page, TONE_FAINT, "Metric: %s (%s is better)",
			  member_text(document, "metric"),
			  json_object_get(document, "higher_is_better") == json_true() ? "higher"
										       : "lower");
	for (size_t i = 0; i < json_array_size(also); i++)
		page_line(page, TONE_FAINT, "Also: %s",
			  member_text(json_array_get(also, i), "pattern"));
	if (*member_text(document, "only"))
		page_line(page, TONE_FAINT, "AQSSHIM_ONLY=%s", member_text(document, "only"));
	if (failed || json_object_get(document, "interrupted") == json_true())
		page_line(page, TONE_WARNING, "%s after %s of %s rounds.",
			  failed ? "Failed" : "Interrupted", units_count(rounds).text,
			  units_count(member_number(document, "runs")).text);
	view_warnings(page, document);
}

static void add_result(struct table *table, const struct measure *measure, const json_t *before,
		       const json_t *after)
{
	enum tone tone = tone_of(after, "change", "better", "worse");

	table_add(table, TONE_PLAIN, measure->title);
	table_add(table, TONE_PLAIN, comparison_label(measure, member_number(before, "mean")).text);
	table_add(table, TONE_PLAIN, comparison_label(measure, member_number(after, "mean")).text);
	if (member_has_number(after, "ratio"))
		table_format(table, tone, "%.3f", member_number(after, "ratio"));
	else
		table_add(table, TONE_FAINT, "-");
	if (member_has_number(after, "low"))
		table_format(table, TONE_PLAIN, "%.3f to %.3f", member_number(after, "low"),
			     member_number(after, "high"));
	else
		table_add(table, TONE_FAINT, "-");
	table_add(table, tone,
		  member_is(after, "change", "none") ? "" : member_text(after, "change"));
}

static void show_side(struct page *page, const json_t *document, const json_t *baseline,
		      const json_t *side)
{
	const struct measures measures = comparison_measures(document);
	struct table table = {.columns = "tnnnnt"};

	page_heading(page, "The shim in %s mode, against no shim", member_text(side, "mode"));
	table_titles(&table, "|no shim");
	table_add(&table, TONE_FAINT, member_text(side, "mode"));
	table_titles(&table, "ratio");
	table_format(&table, TONE_FAINT, "%g%% interval",
		     member_number(document, "confidence") * 100);
	table_titles(&table, "");
	for (const struct measure *measure = measures.at; measure < measures.at + measures.count;
	     measure++)
		if (comparison_result(side, measure))
			add_result(&table, measure, comparison_result(baseline, measure),
				   comparison_result(side, measure));
	table_finish(&table, page);
	if (*member_text(side, "summary") &&
	    !member_is(document, "verdict_mode", member_text(side, "mode")))
		page_line(page, TONE_PLAIN, "  %s", member_text(side, "summary"));
}

/* All there is to show when the first round was cut short. */
static void show_lone_runs(struct page *page, const json_t *sides)
{
	const json_t *side;
	size_t i;

	json_array_foreach(sides, i, side) {
		const json_t *sample = json_array_get(json_object_get(side, "samples"), 0);

		if (sample)
			page_line(page, TONE_PLAIN, "One run finished (%s), in %s.",
				  comparison_side_name(side),
				  units_time(member_number(sample, "wall_ns")).text);
	}
}

static void show_conclusion(struct page *page, const json_t *document)
{
	const char *summary = member_text(document, "summary");
	const char *failure = member_text(document, "failure");

	if (*failure) {
		char *sentence = text_format("There is no verdict: %s.", failure);

		page_banner(page, TONE_BAD, sentence);
		free(sentence);
		return;
	}
	if (!*summary)
		summary = member_number(document, "rounds") > 0
				  ? "The file holds no verdict."
				  : "No round was finished, so there is nothing to compare.";
	page_banner(page, tone_of(document, "verdict", "faster", "slower"), summary);
}

static void show(struct page *page, const json_t *document)
{
	const json_t *sides = json_object_get(document, "modes");
	char *command = document_command_line(json_object_get(document, "command"));

	page_begin(page, "Comparison", command);
	free(command);
	show_setting(page, document);

	/* The eye starts at the top of a page, and at the bottom of a terminal. */
	if (page->html)
		show_conclusion(page, document);
	if (member_number(document, "rounds") > 0) {
		for (size_t i = 1; i < json_array_size(sides); i++)
			show_side(page, document, json_array_get(sides, 0),
				  json_array_get(sides, i));
		if (page->html)
			plots_show(page, document);
	} else {
		show_lone_runs(page, sides);
	}
	contention_show(page, document);
	if (!page->html)
		show_conclusion(page, document);
	page_end(page);
}

const struct view COMPARISON_VIEW = {COMPARISON_FORMAT, COMPARISON_VERSION, check, show};
