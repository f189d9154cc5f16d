/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * server.c - runs a server beside other commands, and stops it with all that it started.
 *
 *   aqsshim --- keeper --- the server, and each orphan of it
 *          \--- the ready command, the load, and their orphans
 *
 * The keeper is a subreaper of its own, so a server that goes into the background stays apart from
 * the load. It stops the server on SIGTERM, which it also gets if we are killed. It sends its state
 * down a pipe once the server has started, and again when that has died or was stopped.
 */
#include "cli/launch/server.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/base/message.h"

enum {
	STOP_POLL_MS = 50
};

/* Reaps what has ended, and returns whether that was the server's end. */
static bool reap(pid_t first, struct server_state *state)
{
	int status;
	pid_t pid;

	while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
		bool crashed = descendants_crash_signal(status) ||
			       (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);

		child_ended(&state->outcome, status);
		if (pid == first ? status != 0 : state->backgrounded && crashed)
			return true;
		if (pid == first)
			state->backgrounded =
				waitid(P_ALL, 0, &(siginfo_t){0}, WEXITED | WNOHANG | WNOWAIT) == 0;
	}
	return pid < 0;
}

/* Returns whether the server died before anyone asked for that. */
static bool watch_over(pid_t first, struct server_state *state)
{
	sigset_t awaited;
	bool asked = false;

	sigemptyset(&awaited);
	sigaddset(&awaited, SIGCHLD);
	sigaddset(&awaited, SIGTERM);
	while (!reap(first, state)) {
		if (asked)
			return false;
		asked = sigwaitinfo(&awaited, NULL) == SIGTERM;
	}
	return true;
}

static bool tell(int news, const struct server_state *state)
{
	return write(news, state, sizeof(*state)) == (ssize_t)sizeof(*state);
}

static _Noreturn void keep(const struct child *child, int64_t grace_ns, int news)
{
	struct server_state state = {0};
	pid_t first = 0;

	setsid();
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	descendants_adopt();
	state.error = child_start(child, &first);
	if (tell(news, &state) && !state.error)
		state.died = watch_over(first, &state);
	if (state.died)
		tell(news, &state);
	state.ending = descendants_end(grace_ns);
	getrusage(RUSAGE_CHILDREN, &state.outcome.usage);
	_exit(tell(news, &state) ? EXIT_SUCCESS : EXIT_FAILURE);
}

/* Takes one piece of news, if any comes in that time. */
static void listen_for(struct server *server, int wait_ms)
{
	struct pollfd news = {.fd = server->news, .events = POLLIN};

	if (server->news < 0 || poll(&news, 1, wait_ms) <= 0)
		return;
	if (read(server->news, &server->state, sizeof(server->state)) <= 0) {
		close(server->news);
		server->news = -1;
	}
}

int server_start(struct server *server, const struct child *child, int64_t grace_ns)
{
	int news[2] = {-1, -1};

	*server = (struct server){.keeper = pipe2(news, O_CLOEXEC) == 0 ? fork() : -1};
	if (server->keeper < 0) {
		complain("cannot start the server: %s", strerror(errno));
		close(news[0]);
		close(news[1]);
		return EXIT_FAILURE;
	}
	if (server->keeper == 0) {
		close(news[0]);
		keep(child, grace_ns, news[1]);
	}
	close(news[1]);
	server->news = news[0];
	server->mark = descendants_spare();
	listen_for(server, -1);
	if (!server->state.error)
		return 0;
	server_stop(server);
	return child_exec_failed(child->argv[0], server->state.error);
}

bool server_has_died(struct server *server, int wait_ms)
{
	if (!server->state.died)
		listen_for(server, wait_ms);
	if (server->news < 0 && !server->state.died) { /* someone killed the keeper */
		server->state.died = true;
		child_ended(&server->state.outcome, SIGKILL);
	}
	return server->state.died;
}

/* Its pid may be another's once we have reaped it. */
static void signal_keeper(const struct server *server, int signal)
{
	if (waitpid(server->keeper, NULL, WNOHANG) == 0)
		kill(server->keeper, signal);
}

void server_stop(struct server *server)
{
	bool interrupted = child_interruption();

	signal_keeper(server, SIGTERM);
	while (server->news >= 0) {
		listen_for(server, STOP_POLL_MS);
		if (!child_pause(0))
			continue;
		if (interrupted) /* the user insists: its processes fall to us */
			signal_keeper(server, SIGKILL);
		interrupted = true;
	}
	waitpid(server->keeper, NULL, 0);
	descendants_unspare(server->mark);
}
