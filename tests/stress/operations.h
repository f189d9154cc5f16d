// SPDX-License-Identifier: LGPL-2.1-or-later
/* operations.h - the shared objects of the stress mix, and what threads do to them. */
#ifndef STRESS_OPERATIONS_H
#define STRESS_OPERATIONS_H

/* Each operation checks its own invariants, and ends holding nothing, so any mix can finish. */
struct operation {
	const char *name;
	void (*run)(void);
	int rarity; /* it is carried out one time in this many, as it costs more than the rest */
};

enum {
	OPERATION_COUNT = 10
};
extern const struct operation operations[OPERATION_COUNT];

/* Threads will use only `spread` neighbouring objects of each family, to keep them contended. */
void objects_create(int spread);
/* Checks that every object is idle and every count adds up. */
void objects_destroy(void);

/* A signal handler: posts a semaphore that the operations use, and sometimes lingers. */
void post_from_handler(int signal_number);

/* Calls that must return while another thread is stopped, wherever that is. */
void go_on_beside_a_stopped_thread(void);

#endif
