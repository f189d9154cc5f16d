/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * comparison.c - turns an experiment's samples into the A/B document, verdict included.
 */
#include "config.h"

#include "cli/ab/comparison.h"

#include <ctype.h>
#include <gnu/libc-version.h>
#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "cli/ab/estimate.h"
#include "cli/base/clock.h"
#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"

enum {
	UNIT_SHOWN = 10
};

static const struct measure USAGE[] = {
	{"wall_ns", "wall time", units_time, ""},
	{"cpu_ns", "CPU time", units_time, ""},
	{"context_switches", "context switches", units_count, ""},
	{"peak_rss_bytes", "peak memory", units_bytes, ""},
};

static struct measure figure_measure(size_t index, const char *unit)
{
	struct measure measure = {"metric", "metric", units_number, unit};

	if (index > 0) {
		snprintf(measure.key, sizeof(measure.key), "also_%u", (unsigned)index);
		snprintf(measure.title, sizeof(measure.title), "also %u", (unsigned)index);
	}
	return measure;
}

/* Names a figure by the words of its pattern, if it has any: "95th percentile: (.*)". */
static void name_after(struct measure *measure, const char *pattern)
{
	char words[sizeof(measure->title) - 8];
	size_t length = 0;
	int depth = 0;

	for (const char *at = pattern; *at && length + 1 < sizeof(words); at++) {
		bool escaped = *at == '\\' && at[1];

		at += escaped;
		if (!escaped)
			depth += (strchr("([{", *at) != NULL) - (strchr(")]}", *at) != NULL);
		if (depth == 0 &&
		    (escaped ? *at == '.' : isalnum((unsigned char)*at) || strchr("%/_-", *at)))
			words[length++] = *at;
		else if (length > 0 && words[length - 1] != ' ')
			words[length++] = ' ';
	}
	length -= length > 0 && words[length - 1] == ' ';
	if (length > 0)
		snprintf(measure->title, sizeof(measure->title), "%.*s", (int)length, words);
}

struct measures comparison_measures(const json_t *document)
{
	const json_t *also = json_object_get(document, "also");
	struct measures measures = {.count = 0};

	if (member_is(document, "measure", "metric"))
		measures.at[measures.count++] =
			figure_measure(0, member_text(document, "metric_unit"));
	for (size_t i = 0; i < json_array_size(also) && i < ALSO_MAX; i++) {
		struct measure *measure = &measures.at[measures.count++];

		*measure = figure_measure(i + 1, member_text(json_array_get(also, i), "unit"));
		name_after(measure, member_text(json_array_get(also, i), "pattern"));
	}
	for (size_t i = 0; i < sizeof(USAGE) / sizeof(*USAGE); i++)
		measures.at[measures.count++] = USAGE[i];
	return measures;
}

struct label comparison_label(const struct measure *measure, double value)
{
	struct label label = measure->format(value);
	size_t used = strlen(label.text);

	/* "requests per second" is in the pattern already, and would stretch the table. */
	if (*measure->unit && strlen(measure->unit) <= UNIT_SHOWN)
		snprintf(label.text + used, sizeof(label.text) - used, "%s%s",
			 strchr("/%", *measure->unit) ? "" : " ", measure->unit);
	return label;
}

const char *comparison_side_name(const json_t *side)
{
	return member_is(side, "mode", NO_SHIM) ? "no shim" : member_text(side, "mode");
}

const json_t *comparison_result(const json_t *side, const struct measure *measure)
{
	return json_object_get(json_object_get(side, "results"), measure->key);
}

static json_int_t nanoseconds(struct timeval time)
{
	return ((json_int_t)time.tv_sec * 1000000 + time.tv_usec) * 1000;
}

static json_t *sample_object(const struct experiment *experiment, const struct sample *sample)
{
	const struct rusage *usage = &sample->outcome.usage;
	json_t *object = allocated(json_object());
	const struct {
		const char *key;
		json_int_t value;
	} members[] = {
		{"sequence", (json_int_t)sample->sequence},
		{"wall_ns", sample->outcome.wall_ns},
		{"cpu_ns", nanoseconds(usage->ru_utime) + nanoseconds(usage->ru_stime)},
		{"user_ns", nanoseconds(usage->ru_utime)},
		{"system_ns", nanoseconds(usage->ru_stime)},
		{"context_switches", usage->ru_nvcsw + usage->ru_nivcsw},
		{"voluntary_switches", usage->ru_nvcsw},
		{"peak_rss_bytes", (json_int_t)usage->ru_maxrss * 1024},
	};

	for (size_t i = 0; i < sizeof(members) / sizeof(*members); i++)
		member_set(object, members[i].key, json_integer(members[i].value));
	for (size_t i = 0; i < experiment->figure_count; i++)
		if (experiment->figures[i].pattern)
			member_set(object, figure_measure(i, "").key,
				   json_real(sample->figures[i]));
	return object;
}

/* One measure over the first `rounds` samples. A count of 0 has no logarithm, and stands as 1. */
static double *column(const json_t *side, const struct measure *measure, size_t rounds)
{
	double *values = allocated(calloc(rounds, sizeof(*values)));

	for (size_t i = 0; i < rounds; i++) {
		values[i] = member_number(json_array_get(json_object_get(side, "samples"), i),
					  measure->key);
		if (values[i] <= 0 && measure->format != units_number)
			values[i] = 1;
	}
	return values;
}

static bool all_positive(const double *values, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (values[i] <= 0)
			return false;
	return true;
}

/* Geometric, unless a figure such as a number of errors was 0. */
static double mean_of(const double *values, size_t count)
{
	double sum = 0;

	if (all_positive(values, count))
		return estimate_geometric_mean(values, count);
	for (size_t i = 0; i < count; i++)
		sum += values[i];
	return sum / (double)count;
}

static bool higher_is_better(const struct experiment *experiment, const char *key)
{
	return strcmp(key, "metric") == 0 && !experiment->lower_is_better;
}

/* Nobody has told us which way a figure of --also is better. */
static const char *word_for(const struct experiment *experiment, const char *key,
			    enum change change)
{
	if (change == CHANGE_NONE)
		return "none";
	if (text_starts_with(key, "also"))
		return change == CHANGE_HIGHER ? "higher" : "lower";
	return (change == CHANGE_HIGHER) == higher_is_better(experiment, key) ? "better" : "worse";
}

static void add_ratio(json_t *result, struct estimate estimate, const struct experiment *experiment,
		      const char *key)
{
	enum change change = estimate_change(&estimate, experiment->min_effect);

	member_set(result, "ratio", json_real(estimate.ratio));
	member_set(result, "low", estimate.has_interval ? json_real(estimate.low) : json_null());
	member_set(result, "high", estimate.has_interval ? json_real(estimate.high) : json_null());
	member_set(result, "change", json_string(word_for(experiment, key, change)));
}

static json_t *results_object(const struct experiment *experiment, const struct measures *measures,
			      const json_t *baseline, const json_t *side, size_t rounds)
{
	json_t *results = allocated(json_object());

	for (size_t i = 0; rounds && i < measures->count; i++) {
		const struct measure *measure = &measures->at[i];
		double *before = column(baseline, measure, rounds);
		double *after = column(side, measure, rounds);
		json_t *result = json_pack("{sf}", "mean", mean_of(after, rounds));

		if (side != baseline && all_positive(before, rounds) && all_positive(after, rounds))
			add_ratio(result, estimate_ratio(before, after, rounds), experiment,
				  measure->key);
		member_set(results, measure->key, result);
		free(after);
		free(before);
	}
	return results;
}

static const char *deciding_key(const struct experiment *experiment)
{
	return experiment_metric(experiment) ? "metric" : "wall_ns";
}

static const char *verdict_of(const json_t *result)
{
	if (member_is(result, "change", "none"))
		return "no-difference";
	return member_is(result, "change", "better") ? "faster" : "slower";
}

static const char *subject_of(const struct experiment *experiment)
{
	if (experiment_metric(experiment))
		return experiment->load ? "By the load's figure, the server"
					: "By its own figure, the program";
	return experiment->load ? "By the load's wall time, the server" : "The program";
}

static char *sentence(const struct experiment *experiment, const char *mode, const json_t *result)
{
	double ratio = member_number(result, "ratio");
	double low = member_number(result, "low");
	double high = member_number(result, "high");
	double margin = 1 + experiment->min_effect;

	if (!member_has_number(result, "low"))
		return text_format("No difference can be shown from so few runs.");
	if (member_is(result, "change", "none"))
		return text_format(
			"No difference of %g%% or more was shown with the shim in %s "
			"mode: the %s is %.2f to %.2f times that without it%s.",
			experiment->min_effect * 100, mode,
			experiment_metric(experiment) ? "metric" : "wall time", low, high,
			high / low > margin * margin ? ", and more runs would narrow that" : "");
	return text_format("%s is %.2f times %s with the shim in %s mode (%.0f%% interval: "
			   "%.2f to %.2f).",
			   subject_of(experiment), fmax(ratio, 1 / ratio), verdict_of(result), mode,
			   ESTIMATE_CONFIDENCE * 100, ratio > 1 ? low : 1 / high,
			   ratio > 1 ? high : 1 / low);
}

static void add_verdict(json_t *object, const struct experiment *experiment, const json_t *side)
{
	const json_t *result =
		json_object_get(json_object_get(side, "results"), deciding_key(experiment));
	char *summary = sentence(experiment, member_text(side, "mode"), result);

	member_set(object, "verdict", json_string(verdict_of(result)));
	member_set(object, "summary", json_string(summary));
	free(summary);
}

/* A program that failed is not called faster, whatever its earlier runs showed. */
static bool has_verdict(const struct experiment *experiment, size_t rounds)
{
	return rounds > 0 && !experiment->failure;
}

static json_t *sides_array(const struct experiment *experiment, const struct measures *measures,
			   size_t rounds)
{
	json_t *sides = allocated(json_array());

	for (size_t i = 0; i < experiment->side_count; i++) {
		const struct side *side = &experiment->sides[i];
		json_t *samples = allocated(json_array());
		json_t *object = json_pack("{ss so}", "mode", side->mode, "samples", samples);

		for (size_t run = 0; run < side->count; run++)
			json_array_append_new(samples,
					      sample_object(experiment, &side->samples[run]));
		json_array_append_new(sides, object);
		member_set(object, "results",
			   results_object(experiment, measures, json_array_get(sides, 0), object,
					  rounds));
		if (i > 0 && has_verdict(experiment, rounds))
			add_verdict(object, experiment, object);
	}
	return sides;
}

static json_t *host_object(void)
{
	struct utsname host;
	cpu_set_t allowed;
	long cpus = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
			    ? CPU_COUNT(&allowed)
			    : sysconf(_SC_NPROCESSORS_ONLN);

	uname(&host);
	return json_pack("{si so so ss}", "cpus", (int)cpus, "machine",
			 document_string(host.machine), "kernel", document_string(host.release),
			 "glibc", gnu_get_libc_version());
}

static json_t *optional_string(const char *text)
{
	return text ? document_string(text) : json_null();
}

static json_t *optional_seconds(int64_t duration_ns)
{
	return duration_ns ? json_real((double)duration_ns / SECOND_NS) : json_null();
}

static json_t *unit_of(const struct figure *figure)
{
	return optional_string(*figure->first.unit.text ? figure->first.unit.text : NULL);
}

static json_t *also_array(const struct experiment *experiment)
{
	json_t *also = allocated(json_array());

	for (size_t i = 1; i < experiment->figure_count; i++)
		json_array_append_new(
			also, json_pack("{ss so so}", "key", figure_measure(i, "").key, "pattern",
					document_string(experiment->figures[i].pattern), "unit",
					unit_of(&experiment->figures[i])));
	return also;
}

static void add_settings(json_t *document, const struct experiment *experiment)
{
	const char *key = deciding_key(experiment);

	member_set(document, "aqsshim_version", json_string(PACKAGE_VERSION));
	member_set(document, "command", document_command(experiment->command));
	member_set(document, "prepare", optional_string(experiment->prepare));
	member_set(document, "cleanup", optional_string(experiment->cleanup));
	member_set(document, "ready", optional_string(experiment->ready));
	member_set(document, "load", optional_string(experiment->load));
	member_set(document, "timeout", optional_seconds(experiment->timeout_ns));
	member_set(document, "input", optional_string(experiment->input));
	member_set(document, "only", optional_string(getenv("AQSSHIM_ONLY")));
	member_set(document, "host", host_object());
	member_set(document, "runs", json_integer(experiment->runs));
	member_set(document, "warmup", json_integer(experiment->warmup));
	member_set(document, "confidence", json_real(ESTIMATE_CONFIDENCE));
	member_set(document, "min_effect", json_real(experiment->min_effect));
	member_set(document, "metric", optional_string(experiment_metric(experiment)));
	member_set(document, "metric_unit", unit_of(&experiment->figures[0]));
	member_set(document, "also", also_array(experiment));
	member_set(document, "measure", json_string(key));
	member_set(document, "higher_is_better", json_boolean(higher_is_better(experiment, key)));
}

static size_t complete_rounds(const struct experiment *experiment)
{
	size_t rounds = experiment->runs;

	for (size_t i = 0; i < experiment->side_count; i++)
		if (experiment->sides[i].count < rounds)
			rounds = experiment->sides[i].count;
	return rounds;
}

/* The first mode listed, unless that is only the control for another. */
static size_t deciding_side(const struct experiment *experiment)
{
	return experiment->side_count > 2 && strcmp(experiment->sides[1].mode, "glibc") == 0 ? 2
											     : 1;
}

json_t *comparison_document(const struct experiment *experiment, bool interrupted)
{
	size_t rounds = complete_rounds(experiment);
	json_t *settings = allocated(json_object());
	json_t *document = allocated(json_pack("{ss si}", "format", COMPARISON_FORMAT,
					       "format_version", COMPARISON_VERSION));

	add_settings(settings, experiment);

	const struct measures measures = comparison_measures(settings);
	json_t *sides = sides_array(experiment, &measures, rounds);
	const json_t *deciding = json_array_get(sides, deciding_side(experiment));

	if (has_verdict(experiment, rounds)) {
		add_verdict(document, experiment, deciding);
		member_set(document, "verdict_mode", json_string(member_text(deciding, "mode")));
	}
	json_object_update(document, settings);
	json_decref(settings);
	member_set(document, "warnings", json_incref(experiment->warnings));
	member_set(document, "rounds", json_integer((json_int_t)rounds));
	member_set(document, "interrupted", json_boolean(interrupted));
	member_set(document, "failure", optional_string(experiment->failure));
	member_set(document, "modes", sides);
	return document;
}
