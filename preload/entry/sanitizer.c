/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * sanitizer.c - lets a program built with gcc's AddressSanitizer start.
 *
 * Its runtime refuses to run unless it is the first library, lest another take
 * malloc from it. This one does not. A program's own definition comes first, and
 * ASAN_OPTIONS adds to this.
 */
#include "entry/export.h"

ENTRY const char *entry___asan_default_options(void)
{
	return "verify_asan_link_order=0";
}
EXPORT(__asan_default_options, VERSION_FIRST);
