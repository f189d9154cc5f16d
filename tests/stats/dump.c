/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * dump.c - prints the profile document of the record files that it is given.
 */
#include <stdio.h>

#include "cli/record/record.h"

int main(int argc, char **argv)
{
	char error[512];
	json_t *profile =
		record_load((const char *const *)argv + 1, (size_t)argc - 1, error, sizeof(error));

	if (!profile) {
		fprintf(stderr, "%s\n", error);
		return 1;
	}
	int status = json_dumpf(profile, stdout, JSON_COMPACT);
	json_decref(profile);
	return status == 0 ? 0 : 2;
}
