/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * dump.c - prints the profile document of the record files that it is given.
 */
#include <stdio.h>

#include "cli/record/record.h"

int main(int argc, char **argv)
{
	char error[512];
	struct record_set set;

	if (!record_set_read(&set, (const char *const *)argv + 1, (size_t)argc - 1, error,
			     sizeof(error))) {
		fprintf(stderr, "%s\n", error);
		return 1;
	}

	json_t *profile = record_set_profile(&set);
	int status = json_dumpf(profile, stdout, JSON_COMPACT);
	json_decref(profile);
	return status == 0 ? 0 : 2;
}
