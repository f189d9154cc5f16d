/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* main.c - runs the unit tests. CK_RUN_CASE=NAME picks one of the groups below. */
#include "support.h"

/* Only a hang should reach this. */
#define TIMEOUT_SECONDS 120

static const struct {
	const char *name;
	void (*add)(TCase *tests);
} groups[] = {
	{"os", add_os_tests},           {"pool", add_pool_tests},
	{"node", add_node_tests},       {"queue", add_queue_tests},
	{"latch", add_latch_tests},     {"fork", add_fork_tests},
	{"mutex", add_mutex_tests},     {"cond", add_cond_tests},
	{"sem", add_sem_tests},         {"rwlock", add_rwlock_tests},
	{"barrier", add_barrier_tests}, {"patience", add_patience_tests},
};

int main(void)
{
	Suite *suite = suite_create("core");

	for (size_t i = 0; i < sizeof(groups) / sizeof(groups[0]); i++) {
		TCase *tests = tcase_create(groups[i].name);

		tcase_set_timeout(tests, TIMEOUT_SECONDS);
		groups[i].add(tests);
		suite_add_tcase(suite, tests);
	}

	SRunner *runner = srunner_create(suite);

	srunner_run_all(runner, CK_ENV);

	bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;

	srunner_free(runner);
	return !passed;
}
