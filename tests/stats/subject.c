/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * subject.c - the observed program: a plain pthread program whose use of locks is known exactly.
 *
 * Usage: subject SCENARIO [ARGUMENT...]
 */
#include "subject.h"

#include <string.h>

char **arguments;

int main(int argc, char **argv)
{
	const struct scenario *lists[] = {counting_scenarios, lifetime_scenarios, hostile_scenarios,
					  blame_scenarios, hang_scenarios};

	CHECK(argc >= 2);
	arguments = argv + 2;
	for (size_t i = 0; i < sizeof(lists) / sizeof(lists[0]); i++) {
		for (const struct scenario *scenario = lists[i]; scenario->name; scenario++) {
			if (strcmp(scenario->name, argv[1]) == 0) {
				scenario->run();
				return 0;
			}
		}
	}
	fprintf(stderr, "no scenario %s\n", argv[1]);
	return 2;
}
