/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * comparison.c - turns an experiment's samples into the A/B document, verdict included.
 */
#include "config.h"

#include "cli/ab/comparison.h"

#include <gnu/libc-version.h>
#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "cli/ab/estimate.h"
#include "cli/base/document.h"
#include "cli/base/memory.h"
#include "cli/base/text.h"

const struct measure MEASURES[] = {
	{"metric", "metric", units_number},
	{"wall_ns", "wall time", units_time},
	{"cpu_ns", "CPU time", units_time},
	{"context_switches", "context switches", units_count},
	{"peak_rss_bytes", "peak memory", units_bytes},
	{0},
};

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

static json_t *sample_object(const struct sample *sample, bool with_metric)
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
	if (with_metric)
		member_set(object, "metric", json_real(sample->metric));
	return object;
}

/* One measure over the first `rounds` samples. A count of 0 has no logarithm, and stands as 1. */
static double *column(const json_t *side, const char *key, size_t rounds)
{
	double *values = allocated(calloc(rounds, sizeof(*values)));

	for (size_t i = 0; i < rounds; i++) {
		double value =
			member_number(json_array_get(json_object_get(side, "samples"), i), key);

		values[i] = value > 0 ? value : 1;
	}
	return values;
}

static bool higher_is_better(const struct experiment *experiment, const char *key)
{
	return strcmp(key, "metric") == 0 && !experiment->lower_is_better;
}

static void add_ratio(json_t *result, struct estimate estimate, double min_effect, bool want_higher)
{
	enum change change = estimate_change(&estimate, min_effect);
	const char *word = (change == CHANGE_HIGHER) == want_higher ? "better" : "worse";

	member_set(result, "ratio", json_real(estimate.ratio));
	member_set(result, "low", estimate.has_interval ? json_real(estimate.low) : json_null());
	member_set(result, "high", estimate.has_interval ? json_real(estimate.high) : json_null());
	member_set(result, "change", json_string(change == CHANGE_NONE ? "none" : word));
}

static json_t *results_object(const struct experiment *experiment, const json_t *baseline,
			      const json_t *side, size_t rounds)
{
	json_t *results = allocated(json_object());

	for (const struct measure *measure = MEASURES; rounds && measure->key; measure++) {
		if (!experiment->metric && strcmp(measure->key, "metric") == 0)
			continue;

		double *before = column(baseline, measure->key, rounds);
		double *after = column(side, measure->key, rounds);
		json_t *result = json_pack("{sf}", "mean", estimate_geometric_mean(after, rounds));

		if (side != baseline)
			add_ratio(result, estimate_ratio(before, after, rounds),
				  experiment->min_effect,
				  higher_is_better(experiment, measure->key));
		member_set(results, measure->key, result);
		free(after);
		free(before);
	}
	return results;
}

static const char *deciding_key(const struct experiment *experiment)
{
	return experiment->metric ? "metric" : "wall_ns";
}

static const char *verdict_of(const json_t *result)
{
	if (member_is(result, "change", "none"))
		return "no-difference";
	return member_is(result, "change", "better") ? "faster" : "slower";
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
			experiment->metric ? "metric" : "wall time", low, high,
			high / low > margin * margin ? ", and more runs would narrow that" : "");
	return text_format("%s program is %.2f times %s with the shim in %s mode (%.0f%% interval: "
			   "%.2f to %.2f).",
			   experiment->metric ? "By its own figure, the" : "The",
			   fmax(ratio, 1 / ratio), verdict_of(result), mode,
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

static json_t *sides_array(const struct experiment *experiment, size_t rounds)
{
	json_t *sides = allocated(json_array());

	for (size_t i = 0; i < experiment->side_count; i++) {
		const struct side *side = &experiment->sides[i];
		json_t *samples = allocated(json_array());
		json_t *object = json_pack("{ss so}", "mode", side->mode, "samples", samples);

		for (size_t run = 0; run < side->count; run++)
			json_array_append_new(samples, sample_object(&side->samples[run],
								     experiment->metric != NULL));
		json_array_append_new(sides, object);
		member_set(object, "results",
			   results_object(experiment, json_array_get(sides, 0), object, rounds));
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

static void add_settings(json_t *document, const struct experiment *experiment)
{
	const char *key = deciding_key(experiment);

	member_set(document, "aqsshim_version", json_string(PACKAGE_VERSION));
	member_set(document, "command", document_command(experiment->command));
	member_set(document, "prepare", optional_string(experiment->prepare));
	member_set(document, "input", optional_string(experiment->input));
	member_set(document, "only", optional_string(getenv("AQSSHIM_ONLY")));
	member_set(document, "host", host_object());
	member_set(document, "runs", json_integer(experiment->runs));
	member_set(document, "warmup", json_integer(experiment->warmup));
	member_set(document, "confidence", json_real(ESTIMATE_CONFIDENCE));
	member_set(document, "min_effect", json_real(experiment->min_effect));
	member_set(document, "metric", optional_string(experiment->metric));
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
	json_t *sides = sides_array(experiment, rounds);
	const json_t *deciding = json_array_get(sides, deciding_side(experiment));
	json_t *warnings = allocated(json_array());
	json_t *document = allocated(json_pack("{ss si}", "format", COMPARISON_FORMAT,
					       "format_version", COMPARISON_VERSION));

	if (has_verdict(experiment, rounds)) {
		add_verdict(document, experiment, deciding);
		member_set(document, "verdict_mode", json_string(member_text(deciding, "mode")));
	}
	add_settings(document, experiment);
	if (experiment->shim.warning)
		json_array_append_new(warnings, document_string(experiment->shim.warning));
	member_set(document, "warnings", warnings);
	member_set(document, "rounds", json_integer((json_int_t)rounds));
	member_set(document, "interrupted", json_boolean(interrupted));
	member_set(document, "failure", optional_string(experiment->failure));
	member_set(document, "modes", sides);
	return document;
}
