/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * server.h - runs a server beside other commands, and stops it with all that it started.
 */
#ifndef CLI_SERVER_H
#define CLI_SERVER_H

#include "cli/launch/child.h"
#include "cli/launch/descendants.h"

struct server_state {
	int error;              /* of exec */
	bool died;              /* before it was asked to stop */
	bool backgrounded;      /* its first process exited with 0, and left others */
	struct outcome outcome; /* how it died; after a stop, what all its processes used */
	struct ending ending;   /* how it took being stopped */
};

struct server {
	struct server_state state;
	pid_t keeper; /* every process of the server is below this one */
	int news;     /* from the keeper; -1 once that has gone */
	size_t mark;
};

/*
 * Returns 0, or an exit status after a complaint. Until server_stop(), it and our other present
 * descendants are spared. `grace_ns` is the time from SIGTERM to SIGKILL.
 */
int server_start(struct server *server, const struct child *child, int64_t grace_ns);

/* Waits at most this long for news of its death. */
bool server_has_died(struct server *server, int wait_ms);

void server_stop(struct server *server);

#endif
