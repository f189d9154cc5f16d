/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * child.c - runs a command to its end and measures it.
 *
 * Signals are blocked and taken with sigwaitinfo(), so there is no handler and no moment at which
 * one can be missed. While a command runs this process sleeps, and takes no CPU from it
 * unless it was asked to look on.
 */
#include "cli/launch/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "cli/base/clock.h"
#include "cli/base/message.h"
#include "cli/base/text.h"
#include "cli/launch/descendants.h"
#include "cli/launch/target.h"

static sigset_t interrupts;
static sigset_t original_mask;
static int interruption;

static sigset_t awaited_signals(void)
{
	sigset_t signals = interrupts;

	sigaddset(&signals, SIGCHLD);
	return signals;
}

/* Or a file of ours would take a closed stream's number, and be mistaken for it. */
static void fill_closed_streams(void)
{
	for (int fd = 0; fd < 3; fd++)
		if (fcntl(fd, F_GETFD) < 0)
			open("/dev/null", O_RDONLY);
}

void child_setup(void)
{
	struct sigaction hangup;

	fill_closed_streams();
	sigemptyset(&interrupts);
	sigaddset(&interrupts, SIGINT);
	sigaddset(&interrupts, SIGQUIT);
	sigaddset(&interrupts, SIGTERM);
	if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* nohup */
		sigaddset(&interrupts, SIGHUP);
	signal(SIGCHLD, SIG_DFL);

	sigset_t blocked = awaited_signals();

	sigprocmask(SIG_BLOCK, &blocked, &original_mask);
	descendants_adopt();
}

/*
 * Waits for one of `signals`, and returns whether it is an interruption to act on. One sender can
 * reach us twice in an instant, as timeout(1) does, so a repeat counts only after a second.
 */
static bool take_signal(const sigset_t *signals, int64_t wait_ns, siginfo_t *info)
{
	static int64_t counted_ns;
	const struct timespec wait = {wait_ns / SECOND_NS, wait_ns % SECOND_NS};

	if (sigtimedwait(signals, info, &wait) < 0 || info->si_signo == SIGCHLD)
		return false;
	if (interruption && clock_now_ns() - counted_ns <= SECOND_NS)
		return false;
	counted_ns = clock_now_ns();
	if (!interruption)
		interruption = info->si_signo;
	return true;
}

bool child_pause(int64_t duration_ns)
{
	siginfo_t info;

	return take_signal(&interrupts, duration_ns, &info);
}

int child_interruption(void)
{
	child_pause(0);
	if (interruption)
		descendants_end(DESCENDANTS_GRACE_NS);
	return interruption;
}

int child_exec_failed(const char *command, int error)
{
	/* One closed folder in PATH makes execvp() give EACCES for a program that is nowhere. */
	char *path = target_find(command);
	bool missing = !path;

	free(path);
	complain("cannot run %s: %s", command, missing ? "command not found" : strerror(error));
	return missing || error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
}

/* In the new process. If exec fails, its errno goes down the pipe `report`. */
static _Noreturn void become(const struct child *child, int report)
{
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	if (child->detached)
		setsid();
	for (int fd = 0; fd < 3; fd++)
		if (child->streams[fd] != CHILD_INHERIT)
			dup2(child->streams[fd], fd);
	sigprocmask(SIG_SETMASK, &original_mask, NULL);
	execvp(child->argv[0], child->argv);

	int error = errno;

	_exit(write(report, &error, sizeof(error)) < 0 ? EXIT_FAILURE : EXIT_CANNOT_RUN);
}

/* Not posix_spawn(): a child that shares our memory has all of that counted in its peak. */
int child_start(const struct child *child, pid_t *pid)
{
	int report[2];

	if (pipe2(report, O_CLOEXEC) != 0)
		return errno;
	*pid = fork();
	if (*pid == 0)
		become(child, report[1]);

	int error = *pid < 0 ? errno : 0;

	close(report[1]);
	if (!error && read(report[0], &error, sizeof(error)) > 0)
		waitpid(*pid, NULL, 0);
	close(report[0]);
	return error;
}

void child_ended(struct outcome *outcome, int status)
{
	outcome->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
	outcome->exit_status =
		outcome->signal ? EXIT_SIGNAL_BASE + outcome->signal : WEXITSTATUS(status);
}

/* Reaps every child that has ended, adopted ones too. True once `pid` is among them. */
static bool reap(pid_t pid, struct outcome *outcome)
{
	int status;
	pid_t ended;

	while ((ended = wait4(-1, &status, WNOHANG, &outcome->usage)) != pid)
		if (ended <= 0)
			return false;
	child_ended(outcome, status);
	return true;
}

/* Lets a patient command see the signal, and kills it if the user insists. */
static void pass_on(pid_t pid, const siginfo_t *info, bool repeated)
{
	if (repeated)
		kill(pid, SIGKILL);
	else if (info->si_code != SI_KERNEL) /* the terminal has told it already */
		kill(pid, info->si_signo);
}

/* The time to the next look grows with the run, so that short and long ones are both seen. */
static int64_t look_interval(const struct child *child, int64_t elapsed_ns)
{
	const int64_t shortest = child->eager ? MILLISECOND_NS / 20 : 2 * MILLISECOND_NS;
	const int64_t longest = SECOND_NS / 4;
	int64_t interval = elapsed_ns / (child->eager ? 256 : 4);

	if (interval < shortest)
		return shortest;
	return interval < longest ? interval : longest;
}

/* False if the command was given up while it still ran. */
static bool await(const struct child *child, pid_t pid, int64_t start_ns, struct outcome *outcome)
{
	const int64_t limit_ns = child->timeout_ns ? child->timeout_ns : INT64_MAX;
	int64_t look_ns = child->look ? look_interval(child, 0) : INT64_MAX;
	sigset_t awaited = awaited_signals();
	siginfo_t info;

	while (!reap(pid, outcome)) {
		int64_t elapsed_ns = clock_now_ns() - start_ns;
		int64_t wait_ns = (look_ns < limit_ns ? look_ns : limit_ns) - elapsed_ns;
		bool repeated = interruption != 0;

		outcome->timed_out = elapsed_ns >= limit_ns;
		if (outcome->timed_out)
			return false;
		if (child->look && wait_ns <= 0) {
			if (!child->look(child->context))
				return false;
			look_ns = clock_now_ns() - start_ns + look_interval(child, elapsed_ns);
		} else if (take_signal(&awaited, wait_ns, &info)) {
			if (!child->patient)
				return false;
			pass_on(pid, &info, repeated);
		}
	}
	return true;
}

bool child_run(const struct child *child, struct outcome *outcome)
{
	int64_t start_ns = clock_now_ns();
	pid_t pid = 0;
	int error = child_start(child, &pid);

	*outcome = (struct outcome){0};
	if (error) {
		outcome->exit_status = child_exec_failed(child->argv[0], error);
		return false;
	}

	bool ended = await(child, pid, start_ns, outcome);

	outcome->wall_ns = clock_now_ns() - start_ns;
	if (!ended) {
		outcome->exit_status = EXIT_SIGNAL_BASE + (interruption ? interruption : SIGTERM);
		descendants_end(DESCENDANTS_GRACE_NS);
	}
	return true;
}

char *child_describe(const struct outcome *outcome)
{
	if (outcome->signal)
		return text_format("was killed by signal %d (%s)", outcome->signal,
				   strsignal(outcome->signal));
	return text_format("exited with status %d", outcome->exit_status);
}
