/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * serving.c - the run of a server: start it, wait until it is ready, load it, stop it.
 */
#include "cli/ab/serving.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/base/clock.h"
#include "cli/base/message.h"
#include "cli/launch/meter.h"
#include "cli/launch/server.h"

enum {
	READY_DEFAULT_S = 30,
	READY_PAUSE_NS = 50 * MILLISECOND_NS,
	/* A client can see its connection break before we hear that the server has died. */
	DEATH_NEWS_MS = 250,
	LOG_SHOWN = 4 * 1024,
	/* Serving a load takes more than this part of the CPU time that making it takes. */
	IDLE_PART = 200,
	IDLE_LOAD_NS = 100 * MILLISECOND_NS
};

struct serving {
	struct trial *trial;
	struct server server;
	struct capture log;
	struct meter meter;
};

static void show_log(const struct serving *serving)
{
	capture_show_tail(&serving->log, "the server's last output", LOG_SHOWN);
}

static int start(struct serving *serving)
{
	const struct experiment *experiment = serving->trial->experiment;
	const struct child child = {
		.argv = experiment->command,
		.streams = {open("/dev/null", O_RDONLY | O_CLOEXEC), serving->log.fd,
			    serving->log.file ? serving->log.fd : CHILD_INHERIT},
		.detached = true,
	};

	trial_enter_side(serving->trial);

	int status = server_start(&serving->server, &child, experiment->stop_timeout_ns);

	trial_leave_side();
	close(child.streams[0]);
	return status;
}

static int report_death(const struct serving *serving, const char *when)
{
	const struct outcome *outcome = &serving->server.state.outcome;
	char *ending = child_describe(outcome);

	show_log(serving);
	if (step_output_fitted())
		complain("the server %s %s %s%s", serving->trial->side, ending, when,
			 outcome->exit_status ? ""
					      : ", and left no process behind: if it has a service "
						"manager do the work, run it in the foreground");
	free(ending);
	return EXIT_FAILURE;
}

static int report_unready(const struct serving *serving, const struct step *probe, int64_t limit_ns)
{
	char *ending = probe->outcome.timed_out ? text_format("was still running")
						: child_describe(&probe->outcome);

	show_log(serving);
	capture_show_tail(&probe->out, "the last output of --ready", STEP_OUTPUT_SHOWN);
	capture_show_tail(&probe->err, "the last errors of --ready", STEP_OUTPUT_SHOWN);
	if (step_output_fitted())
		complain("the server %s was not ready after %g s (--timeout): the command of "
			 "--ready %s",
			 serving->trial->side, (double)limit_ns / SECOND_NS, ending);
	free(ending);
	return EXIT_FAILURE;
}

static bool is_alive(void *context)
{
	struct serving *serving = context;

	return !server_has_died(&serving->server, 0);
}

/* The shell's statuses for a command that it cannot run. Repeating that will not help. */
static bool is_hopeless(const struct outcome *outcome)
{
	return outcome->exit_status == EXIT_NOT_FOUND || outcome->exit_status == EXIT_CANNOT_RUN;
}

static int await_ready(struct serving *serving)
{
	const struct experiment *experiment = serving->trial->experiment;
	int64_t limit_ns = experiment->timeout_ns ? experiment->timeout_ns
						  : (int64_t)READY_DEFAULT_S * SECOND_NS;
	int64_t deadline_ns = clock_now_ns() + limit_ns;
	int64_t left_ns = limit_ns;
	bool again = true;
	int status = 0;

	while (again && !status && !child_interruption()) {
		/* The last try has time to fail by itself, and say why. */
		struct step probe = {
			.child = {.timeout_ns = left_ns > SECOND_NS ? left_ns : SECOND_NS,
				  .look = is_alive,
				  .context = serving},
			.script = experiment->ready,
			.keep_stdout = true,
			.shown_on = -1,
		};

		status = step_run(&probe);
		again = probe.outcome.exit_status != 0;
		left_ns = deadline_ns - clock_now_ns();
		if (status || child_interruption())
			again = false;
		else if (!is_alive(serving))
			status = report_death(serving, "before it was ready");
		else if (is_hopeless(&probe.outcome))
			status = step_check(&probe, "the command of --ready");
		else if (again && left_ns <= 0)
			status = report_unready(serving, &probe, limit_ns);
		else if (again)
			child_pause(READY_PAUSE_NS);
		step_close(&probe);
	}
	return status;
}

/* The caller frees it. */
static struct processes look_at_server(struct serving *serving)
{
	struct processes tree = processes_below(serving->server.keeper, NULL);

	if (serving->trial->first)
		reach_note(&serving->trial->reach, &tree);
	return tree;
}

static bool sample(void *context)
{
	struct serving *serving = context;
	struct processes tree = look_at_server(serving);

	meter_sample(&serving->meter, &tree);
	free(tree.at);
	return is_alive(serving);
}

static int run_load(struct serving *serving)
{
	struct step *load = &serving->trial->work;
	struct processes tree = look_at_server(serving);

	load->script = serving->trial->experiment->load;
	load->keep_stdout = true;
	load->child.look = sample;
	load->child.context = serving;
	reach_restart(&serving->trial->reach);
	meter_start(&serving->meter, serving->server.keeper, &tree);
	free(tree.at);

	int status = step_run(load);

	tree = look_at_server(serving);
	meter_stop(&serving->meter, &tree);
	free(tree.at);
	return status;
}

static int measure(struct serving *serving, const char *subject)
{
	struct trial *trial = serving->trial;

	if (trial->recording && !recording_mark(trial->recording))
		return EXIT_FAILURE;

	int status = run_load(serving);
	bool failed = trial->work.outcome.exit_status != 0;

	if (status || child_interruption())
		return status;
	if (server_has_died(&serving->server, failed ? DEATH_NEWS_MS : 0))
		return report_death(serving, "during the load");
	if (failed) {
		capture_show_tail(&serving->log, "the server's last output", STEP_OUTPUT_SHOWN);
		return step_check(&trial->work, subject);
	}
	if (trial->recording)
		trial->profile = recording_load(trial->recording);
	return trial->recording && !trial->profile ? EXIT_FAILURE : 0;
}

static int64_t cpu_ns(const struct rusage *usage)
{
	return ((int64_t)usage->ru_utime.tv_sec + usage->ru_stime.tv_sec) * SECOND_NS +
	       ((int64_t)usage->ru_utime.tv_usec + usage->ru_stime.tv_usec) * 1000;
}

static int conclude(const struct serving *serving)
{
	const struct server_state *state = &serving->server.state;
	struct trial *trial = serving->trial;
	struct outcome *outcome = &trial->sample.outcome;
	int64_t load_cpu_ns = cpu_ns(&trial->work.outcome.usage);

	if (state->died)
		return report_death(serving, "at the end of the load");
	outcome->wall_ns = trial->work.outcome.wall_ns;
	outcome->usage = meter_usage(&serving->meter, &state->outcome.usage);
	if (state->ending.crash)
		experiment_warn(trial->experiment,
				"the server %s crashed with signal %d (%s) as it was being stopped",
				trial->side, state->ending.crash, strsignal(state->ending.crash));
	if (state->ending.killed)
		experiment_warn(trial->experiment,
				"the server %s was still there %g s after SIGTERM, and got SIGKILL "
				"(--stop-timeout)",
				trial->side,
				(double)trial->experiment->stop_timeout_ns / SECOND_NS);
	if (load_cpu_ns > IDLE_LOAD_NS && cpu_ns(&outcome->usage) < load_cpu_ns / IDLE_PART)
		experiment_warn(trial->experiment,
				"the server did next to no work during the load: "
				"is another one answering in its place?");
	return 0;
}

int serving_run(struct trial *trial, const char *subject)
{
	const int shown_on = trial->experiment->shown_on;
	struct serving serving = {.trial = trial};

	if (!capture_open(&serving.log, shown_on < 0, shown_on))
		return EXIT_FAILURE;

	int status = start(&serving);

	if (!status) {
		status = await_ready(&serving);
		if (!status && !child_interruption())
			status = measure(&serving, subject);
		descendants_end(DESCENDANTS_GRACE_NS); /* what --ready and the load left */
		server_stop(&serving.server);
	}
	if (!status && !child_interruption())
		status = conclude(&serving);
	capture_close(&serving.log);
	return status;
}
