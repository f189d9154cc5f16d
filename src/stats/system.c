/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * system.c - see system.h.
 */
#include "stats/system.h"

#include <string.h>

const char *stats_error_text(long result)
{
	const char *text = strerrordesc_np((int)-result);

	return text ? text : "unknown error";
}
