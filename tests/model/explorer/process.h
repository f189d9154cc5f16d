/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* process.h - the simulated process: its pid, its mappings, and the nodes that it has in use. */
#ifndef MODEL_PROCESS_H
#define MODEL_PROCESS_H

void process_reset(void);

/* Fails if a node was taken from the pool and never put back. */
void process_expect_no_leak(void);

#endif
